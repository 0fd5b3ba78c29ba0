"""Making one exercise of two, as after an import that took them for different lifts."""

from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.core.fields import WritePayload
from handlers.rules.words import check_text
from handlers.training import plan, sets, templates
from handlers.training.exercises import take_off_the_lists
from handlers.training.facts import Replanned, SetEdited
from handlers.training.history import history_changed
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.training import exercises, merging
from storage.training.exercises import Exercise


class MergeExercises(WritePayload):
    from_id: UUID
    into_id: UUID

    def __post_init__(self) -> None:
        if self.from_id == self.into_id:
            raise Refusal("invalid", "intoId must be another exercise than fromId.", "intoId")


class Merge(Record):
    from_id: UUID
    into_id: UUID


class MergeResult(Merge):
    # How many sets moved.
    sets: int


MERGED = event(
    "exercise:merged", Merge, "The athlete's sets and planned exercises of fromId are intoId's now."
)


@write("exercise:merge")
async def merge_exercises(call: Call, request: MergeExercises) -> MergeResult:
    """Move the caller's sets, plan and templates to another exercise. Later imports follow."""
    await call.require_finished_upgrade("Merging exercises")
    old, new = (
        await _get(call, request.from_id, "fromId"),
        await _get(call, request.into_id, "intoId"),
    )
    if new.deleted:
        raise Refusal("invalid", "intoId is no longer on the lists.", "intoId")
    is_own = old.owner_id == call.user_id

    count = await _move_history(call, old, new)
    if await merging.move_plan_entries(call.db, old.id, new.id):
        await plan.announce(call)
    for template_id in await merging.move_in_templates(
        call.db, old.id, new.id, published_too=is_own
    ):
        await templates.announce(call, template_id, None)
    await merging.note(call.db, old.id, new.id)
    if is_own:
        await take_off_the_lists(call, old)
    await history_changed(call, [old.id, new.id])
    call.announce([user_room(call.user_id)], MERGED, Merge(old.id, new.id))
    return MergeResult(old.id, new.id, count)


async def _move_history(call: Call, old: Exercise, new: Exercise) -> int:
    affected = await merging.affected_workouts(call.db, old.id)
    if any(workout.is_shared for workout in affected):
        await check_text(call, "intoId", await exercises.personal_text(call.db, [new.id]))
    rooms = {w.id: w.room for w in affected if w.is_followed}
    await call.lock(rooms.values())
    count, moved = await merging.move_sets(call.db, old.id, new.id, list(rooms))
    await merging.replan_workouts(call.db, old.id, new.id)
    # Years of sets may move, and each fact costs its listeners a look-up.
    heard_of = [w.id for w in affected if w.has_audience]
    for each in moved:
        call.announce([rooms[each.workout_id]], sets.UPDATED, sets.SetNews(each), subject=each.id)
        if each.workout_id in heard_of:
            await call.happened(SetEdited(each))
    for workout_id in heard_of:
        await call.happened(Replanned(workout_id))
    call.announce(rooms.values(), MERGED, Merge(old.id, new.id))
    return count


async def _get(call: Call, exercise_id: UUID, field: str) -> Exercise:
    if exercise := await exercises.find(call.db, exercise_id):
        return exercise
    raise Refusal("not_found", "No such exercise.", field)
