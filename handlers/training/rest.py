"""The rest timer between sets, which watchers see."""

from datetime import timedelta
from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.core.fields import Time, WritePayload, plausible_time
from handlers.training.athletes import now
from handlers.training.changes import lock_own
from handlers.training.facts import RestChanged
from handlers.training.fields import RestSeconds
from storage.records import Record
from storage.training import workouts
from storage.training.workouts import Rest


class RestNews(Record):
    workout_id: UUID
    rest: Rest | None


RESTING = event("workout:restChanged", RestNews, "A rest timer was started, or stopped if null.")


class StartRest(WritePayload):
    workout_id: UUID
    duration_s: RestSeconds
    started_at: Time | None = None

    def __post_init__(self) -> None:
        self.started_at = plausible_time("startedAt", self.started_at)


@write("workout:rest")
async def start_rest(call: Call, request: StartRest) -> RestNews:
    """Start a rest timer that watchers see. `durationS: 0` stops it, as does the next set."""
    workout = await lock_own(call, request.workout_id)
    rest = None
    if request.duration_s and workout.finished_at is None:
        started_at = request.started_at or now()
        rest = Rest(started_at, started_at + timedelta(seconds=request.duration_s))
    news = RestNews(workout.id, rest)
    if rest != workout.rest:
        await workouts.set_rest(call.db, workout.id, rest)
        call.announce([workout.room], RESTING, news, subject=workout.id)
    await call.happened(RestChanged(workout.id, rest))
    return news
