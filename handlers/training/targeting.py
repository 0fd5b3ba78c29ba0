"""Changing what comes next in a workout that is under way."""

from collections.abc import Sequence
from typing import Annotated
from uuid import UUID

from msgspec import Meta
from msgspec.structs import asdict, replace

from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.core.facts import Fact
from handlers.core.fields import WritePayload
from handlers.core.limits import Limit
from handlers.training.facts import Replanned
from handlers.training.planned import EACH_SET, MOST_PLANNED, SetTarget, checked_targets
from handlers.training.suggesting import suggest, suggest_next
from rooms.names import user_room
from storage.authority import owner_rights
from storage.errors import Refusal
from storage.records import Record
from storage.training import exercises, people, replanning, versions, workouts
from storage.training.plans import PlannedExercise
from storage.training.suggestions import GuidedExercise, Original, RevisedExercise, WorkingSet
from storage.training.targets import SuggestedSet, Target, reps_of
from storage.training.workouts import Workout

CHANGES = Limit("changes of targets", 120, 60)


class ChangeTarget(WritePayload):
    workout_id: UUID
    exercise_id: UUID
    # One for each set that is still to come.
    targets: Annotated[list[SetTarget], EACH_SET]
    # Its place in `planned`, counted from 0, for an exercise that is there more than once.
    position: Annotated[int, Meta(ge=0, lt=MOST_PLANNED)] | None = None


class TargetChange(Record):
    workout_id: UUID
    user_id: UUID
    changed_by: UUID
    exercise_id: UUID
    # Of the sets to come. In `exercise` they follow those of the sets that were done.
    targets: list[Target]
    position: int
    exercise: GuidedExercise


class PlannedNews(Record):
    workout_id: UUID
    position: int
    exercise: PlannedExercise


CHANGED = event(
    "workout:targetChanged",
    TargetChange,
    "To the athlete and their coaches' boards: `exercise` is now `planned[position]`.",
)
REPLANNED = event(
    "workout:replanned", PlannedNews, "To watchers: `planned[position]` has new targets, or is new."
)


class TargetChanged(Fact, frozen=True):
    """It holds suggestions, which are for the athlete and their coaches alone."""

    change: TargetChange


@write("workout:setTarget")
async def set_target(call: Call, request: ChangeTarget) -> TargetChange:
    """Replace the targets of an exercise's remaining sets, as the athlete or their coach."""
    targets = checked_targets("targets", request.targets)
    workout = await _lock(call, request.workout_id)
    is_visible = await exercises.find(call.db, request.exercise_id) is not None
    async with owner_rights(call.db):
        planned = await replanning.planned(call.db, workout.id)
        if all(each.exercise_id != request.exercise_id for each in planned):
            await _check_addition(call, workout, request.exercise_id, is_visible, len(planned))
            planned.append(RevisedExercise(request.exercise_id, []))
        sets = await replanning.working_sets(call.db, workout.id, request.exercise_id)
        position, done = _under_way(planned, request, sets)
        planned[position] = revised = await _revised(
            call, workout, planned[position], done, targets
        )
        await replanning.store(call.db, workout.id, planned)
        await versions.advance(call.db, workout.user_id)

    change = await _tell(call, workout, position, revised, targets)
    await call.happened(Replanned(workout.id))
    await CHANGES.spend(call.services, call.user_id)
    call.subject = workout.id
    return change


async def take_plan(call: Call, workout: Workout, planned: Sequence[PlannedExercise]) -> None:
    """For a locked workout of the caller's that was started without one."""
    advice = await suggest(call, planned, (workout.started_at, workout.id), workout.local_date)
    revised = [
        RevisedExercise(**asdict(each), **asdict(advised))
        for each, advised in zip(planned, advice, strict=True)
    ]
    async with owner_rights(call.db):
        await replanning.store(call.db, workout.id, revised)
    for position, each in enumerate(revised):
        await _tell(call, workout, position, each, each.each_target())
    await call.happened(Replanned(workout.id))


async def _tell(
    call: Call, workout: Workout, position: int, revised: RevisedExercise, coming: list[Target]
) -> TargetChange:
    about = workout.id, workout.user_id, call.user_id, revised.exercise_id
    change = TargetChange(*about, coming, position, revised.as_guided())
    call.quote(workout.user_id)
    call.announce([user_room(workout.user_id)], CHANGED, change, subject=workout.id)
    news = PlannedNews(workout.id, position, revised.as_planned())
    call.announce([workout.room], REPLANNED, news, subject=workout.id, quoting=[workout.user_id])
    await call.happened(TargetChanged(change))
    return change


async def _lock(call: Call, workout_id: UUID) -> Workout:
    workout = await workouts.get(call.db, workout_id)
    await call.lock([user_room(workout.user_id), workout.room])
    workout = await workouts.get(call.db, workout_id)  # It may have changed meanwhile.
    if workout.user_id != call.user_id and not await people.is_coached(call.db, workout.user_id):
        message = "Only its athlete and their coaches change a workout's targets."
        raise Refusal("forbidden", message, "workoutId")
    # One that has closed itself may still be in the athlete's outbox.
    if workout.finished_at and not (workout.auto_closed and workout.user_id == call.user_id):
        raise Refusal("conflict", "This workout is finished.", "workoutId")
    return workout


async def _check_addition(
    call: Call, workout: Workout, exercise_id: UUID, is_visible: bool, count: int
) -> None:
    if not is_visible:
        raise Refusal("not_found", "No such exercise.", "exerciseId")
    is_own = workout.user_id == call.user_id
    if not is_own and not await replanning.is_known_to(call.db, workout.user_id, exercise_id):
        message = "The athlete cannot see this exercise. Put it in a template of theirs first."
        raise Refusal("invalid", message, "exerciseId")
    if count >= MOST_PLANNED:
        message = f"A workout plans {MOST_PLANNED} exercises at most."
        raise Refusal("too_large", message, "exerciseId")


def _under_way(
    planned: Sequence[PlannedExercise], request: ChangeTarget, sets: list[WorkingSet]
) -> tuple[int, list[WorkingSet]]:
    """The place to change, and the sets done there. Sets fill an exercise's places in order."""
    places = [n for n, each in enumerate(planned) if each.exercise_id == request.exercise_id]
    if request.position not in (None, *places):
        raise Refusal("invalid", "This exercise is not planned at that position.", "position")
    for place in places[:-1]:
        count = len(planned[place].sets)
        if place == request.position or (request.position is None and len(sets) < count):
            return place, sets[:count]
        sets = sets[count:]
    return places[-1], sets


async def _revised(
    call: Call, workout: Workout, was: RevisedExercise, done: list[WorkingSet], coming: list[Target]
) -> RevisedExercise:
    kept = len(done)
    if kept + len(coming) > MOST_PLANNED:
        message = f"An exercise plans {MOST_PLANNED} sets at most, with those that are done."
        raise Refusal("too_large", message, "targets")
    advice = await suggest_next(call, workout, was, done, coming)
    # Sets beyond the plan had neither a target nor a suggestion.
    targets = [*was.each_target(), *[Target()] * kept][:kept] + coming
    suggested = [*was.suggested, *[SuggestedSet(None, None)] * kept][:kept] + advice.suggested
    original = was.original
    if original is None and was.sets:
        original = Original(was.each_target(), was.suggested, was.reason, kept)
    return replace(
        was,
        sets=reps_of(targets),
        targets=targets,
        suggested=suggested,
        reason=advice.reason,
        original=original,
    )
