"""Live workouts: start, log, finish and watch."""

from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, hot_write, read, write
from handlers.core.fields import Payload, Time, Title, WritePayload, plausible_time
from handlers.core.joining import room_state
from rooms.names import user_room, workout_room
from storage.errors import Refusal
from storage.records import Record
from storage.training import workouts
from storage.training.workouts import Set, SetKind, Visibility, Workout, WorkoutWithSets


class WorkoutNews(Record):
    workout: Workout


class SetNews(Record):
    set: Set


STARTED = event("workout:started", WorkoutNews, "The user started a workout, on any device.")
UPDATED = event("workout:updated", WorkoutNews, "A workout's details changed.")
FINISHED = event("workout:finished", WorkoutNews, "The workout is over.")
event("workout:set", SetNews, "A set was logged.")


class StartWorkout(WritePayload):
    workout_id: UUID | None = None
    name: Title | None = None
    visibility: Visibility = "private"
    started_at: Time | None = None

    def __post_init__(self) -> None:
        self.started_at = plausible_time("startedAt", self.started_at)


@write("workout:start")
async def start_workout(call: Call, request: StartWorkout) -> Workout:
    """Start a workout. A `workoutId` that the caller has started before returns that workout."""
    workout_id = request.workout_id or uuid4()
    is_new = await workouts.insert(
        call.db, workout_id, request.name, request.visibility, request.started_at
    )
    if not await workouts.is_own(call.db, workout_id):
        raise Refusal("conflict", "This workoutId is taken.", "workoutId")
    workout = await workouts.get(call.db, workout_id)
    if is_new:
        call.announce([user_room(call.user_id)], STARTED, WorkoutNews(workout), subject=workout.id)
    return workout


@hot_write("workout:log", Set)
class LogSet(WritePayload):
    """Log a set. A `setId` that is already stored returns that set."""

    workout_id: UUID
    exercise_id: UUID
    set_id: UUID | None = None
    kind: SetKind = "normal"
    reps: Annotated[int, Meta(ge=0, le=10_000)] | None = None
    weight_kg: Annotated[float, Meta(ge=0, le=2000)] | None = None
    distance_m: Annotated[float, Meta(ge=0, le=2_000_000)] | None = None
    duration_s: Annotated[float, Meta(ge=0, le=7 * 24 * 3600)] | None = None
    rpe: Annotated[float, Meta(ge=0, le=10)] | None = None
    completed_at: Time | None = None

    def __post_init__(self) -> None:
        self.completed_at = plausible_time("completedAt", self.completed_at)


class FinishWorkout(WritePayload):
    workout_id: UUID
    finished_at: Time | None = None

    def __post_init__(self) -> None:
        self.finished_at = plausible_time("finishedAt", self.finished_at)


@write("workout:finish")
async def finish_workout(call: Call, request: FinishWorkout) -> Workout:
    """Finish a workout, and get its summary. Finishing it again changes nothing."""
    workout = await _lock_own(call, request.workout_id)
    if workout.finished_at:
        return workout
    if request.finished_at and request.finished_at < workout.started_at:
        raise Refusal("invalid", "finishedAt is before the workout's start.", "finishedAt")
    await workouts.finish(call.db, workout.id, request.finished_at)
    workout = await workouts.get(call.db, workout.id)
    call.announce([workout.room], FINISHED, WorkoutNews(workout), subject=workout.id)
    return workout


class UpdateWorkout(WritePayload):
    workout_id: UUID
    visibility: Visibility | None = None


@write("workout:update")
async def update_workout(call: Call, request: UpdateWorkout) -> Workout:
    """Change who may see a workout. Watchers who no longer may are sent out of its room."""
    workout = await _lock_own(call, request.workout_id)
    if request.visibility is None or request.visibility == workout.visibility:
        return workout
    await workouts.set_visibility(call.db, workout.id, request.visibility)
    await call.review_access("visibility", rooms=[workout.room])
    workout = await workouts.get(call.db, workout.id)
    call.announce([workout.room], UPDATED, WorkoutNews(workout), subject=workout.id)
    return workout


class GetWorkout(Payload):
    workout_id: UUID


@read("workout:get")
async def get_workout(call: Call, request: GetWorkout) -> WorkoutWithSets:
    """A workout with its sets: the caller's own, or one that is shared with them."""
    return await workouts.get_with_sets(call.db, request.workout_id)


@room_state("workout")
async def workout_state(call: Call, workout_id: UUID) -> WorkoutWithSets:
    return await workouts.get_with_sets(call.db, workout_id)


async def _lock_own(call: Call, workout_id: UUID) -> Workout:
    # Only its athlete changes a workout, and the call holds their room, so this read stays true.
    workout = await workouts.get(call.db, workout_id)
    if workout.user_id != call.user_id:
        raise Refusal("forbidden", "Only its athlete can change a workout.", "workoutId")
    await call.lock([workout_room(workout_id)])
    return workout
