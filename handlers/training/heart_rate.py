"""The heart rate that is stored with a workout.

Only answers carry it. A logged event could be replayed after its athlete has stopped sharing, so
`Workout` itself and the room's snapshot do without.
"""

from typing import Annotated
from uuid import UUID

from msgspec import Meta
from msgspec.structs import asdict

from handlers.core.call import Call
from handlers.core.fields import Payload
from handlers.training.fields import Seconds
from storage.errors import Refusal
from storage.training import heart_rates
from storage.training.heart_rates import HeartRate
from storage.training.workouts import Workout, WorkoutWithSets

Bpm = Annotated[float, Meta(ge=20, le=300)]


class HeartRateSummary(Payload):
    mean_bpm: Bpm | None = None
    max_bpm: Bpm | None = None
    # Seconds in each of the app's zones, the easiest first.
    zones_s: Annotated[list[Seconds], Meta(min_length=1, max_length=10)] | None = None

    def __post_init__(self) -> None:
        if self.mean_bpm and self.max_bpm and self.mean_bpm > self.max_bpm:
            raise Refusal("invalid", "meanBpm is above maxBpm.", "heartRate.meanBpm")


class WorkoutSummary(Workout, omit_defaults=True):
    heart_rate: HeartRate | None = None


class WholeWorkout(WorkoutWithSets, omit_defaults=True):
    # For others than its athlete, only while that is shared.
    heart_rate: HeartRate | None = None


async def summary_of(call: Call, workout: Workout) -> WorkoutSummary:
    return WorkoutSummary(**asdict(workout), heart_rate=await heart_rates.find(call.db, workout.id))


async def whole(call: Call, workout: WorkoutWithSets) -> WholeWorkout:
    return WholeWorkout(**asdict(workout), heart_rate=await heart_rates.find(call.db, workout.id))


async def replace_heart_rate(call: Call, workout_id: UUID, given: HeartRateSummary | None) -> None:
    if given and any(asdict(given).values()):
        await heart_rates.put(call.db, workout_id, HeartRate(**asdict(given)))
    else:
        await heart_rates.delete(call.db, workout_id)


async def fill_in_heart_rate(call: Call, workout_id: UUID, given: HeartRateSummary) -> None:
    """What is stored already stands, as when a watch and a phone both finish the workout."""
    stored = await heart_rates.find(call.db, workout_id) or HeartRate(None, None, None)
    mean, most = stored.mean_bpm or given.mean_bpm, stored.max_bpm or given.max_bpm
    if mean and most and mean > most:  # The two disagree.
        mean, most = stored.mean_bpm, stored.max_bpm
    filled = HeartRateSummary(mean, most, stored.zones_s or given.zones_s)
    await replace_heart_rate(call, workout_id, filled)
