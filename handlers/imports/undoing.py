"""Listing imports, and taking back what one added."""

from uuid import UUID

from handlers.core import cursors
from handlers.core.call import Call, on_behalf_of
from handlers.core.declare import event, job, read, write
from handlers.core.fields import Cursor, PageSize, Payload, WritePayload
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.training.exercises import DELETED as EXERCISE_DELETED
from handlers.training.exercises import ExerciseRef
from handlers.training.history import history_changed
from handlers.training.sets import DeleteSet, delete_set
from handlers.training.workouts import DeleteWorkout, delete_workout
from rooms.names import user_room
from storage.catalogue import imported_names
from storage.errors import unavailable
from storage.imports import added, imports
from storage.imports.added import AddedWorkout
from storage.imports.imports import Import
from storage.records import Record
from storage.training import versions, workouts

# A step holds the user's room, so it deletes only this many rows: about a second's work.
STEP_ROWS = 20_000
# What a workout counts for beside its sets, and what one deletion through its room counts for.
_WORKOUT_ROWS, _ROOM_ROWS = 3, 1000

UNDONE = event("import:undone", Import, "An import's workouts are gone: load the history afresh.")


class ListImports(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 20


class Imports(Record):
    imports: list[Import]
    next: str | None


@read("import:list")
async def list_imports(call: Call, request: ListImports) -> Imports:
    """The caller's imports that added something, newest first."""
    rows = await imports.newest(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Imports(*cursors.page(rows, request.limit, lambda row: (row.imported_at, row.id)))


class UndoImport(WritePayload):
    import_id: UUID


@write("import:undo")
async def undo_import(call: Call, request: UndoImport) -> Import:
    """Remove what an import added. A long history is `undoing` until `import:undone` comes."""
    found = await imports.get(call.db, request.import_id)
    if found.status != "imported":
        return found
    # One that is running may count on these workouts and exercises. Later ones wait for the end.
    if not await imports.try_turn(call.db):
        raise unavailable("An import is running.", 5000)
    return await _take_step(call, found)


class Undoing(Record):
    import_id: UUID
    user_id: UUID


@job("import:keepUndoing")
async def keep_undoing(services: Services, undoing: Undoing) -> None:
    async def step(call: Call) -> None:
        if await imports.is_undoing(call.db):  # Else it is done, or the user has been erased.
            found = await imports.get(call.db, undoing.import_id)
            if found.status == "undoing":
                await _take_step(call, found)

    await write_as(services, on_behalf_of(undoing.user_id), step)


async def _take_step(call: Call, found: Import) -> Import:
    found.status = "undone" if await _remove_some(call, found.id) else "undoing"
    await imports.set_status(call.db, found.id, found.status)
    if found.status == "undoing":
        await versions.advance(call.db, call.user_id)
        await call.enqueue(keep_undoing, Undoing(found.id, call.user_id))
        return found
    own_room = [user_room(call.user_id)]
    await history_changed(call, await added.take_stale_exercises(call.db, found.id))
    for exercise_id in await added.delete_unused_exercises(call.db):
        call.announce(own_room, EXERCISE_DELETED, ExerciseRef(exercise_id))
    await imported_names.forget_unless_used(call.db, found.source)
    call.announce(own_room, UNDONE, found)
    return found


async def _remove_some(call: Call, import_id: UUID) -> bool:
    """Returns whether that was all."""
    left = await added.workouts_left(call.db, import_id, STEP_ROWS // _WORKOUT_ROWS + 2)
    rows, in_bulk = STEP_ROWS, []
    for workout in left:
        if rows > 0 and not workout.has_room:
            in_bulk.append(workout.workout_id)
            rows -= _WORKOUT_ROWS + workout.last_set_number
    await added.delete_workouts(call.db, import_id, in_bulk)
    for workout in left[len(in_bulk) :]:
        if rows <= 0:
            return False
        rows -= await _remove_as_its_user_would(call, workout, rows)
    return rows > 0


async def _remove_as_its_user_would(call: Call, workout: AddedWorkout, most_rows: int) -> int:
    """Sets that were logged later stay, and so does their workout. Returns the rows it took."""
    sets = (await workouts.get_with_sets(call.db, workout.workout_id)).sets
    imported = [one for one in sets if one.number <= workout.last_set_number]
    if len(imported) == len(sets):
        await delete_workout(call, DeleteWorkout(workout_id=workout.workout_id))
        return _ROOM_ROWS + len(sets)
    now = imported[: most_rows // _ROOM_ROWS + 1]
    for one in now:
        await delete_set(call, DeleteSet(workout_id=workout.workout_id, set_id=one.id))
    if now == imported:
        await added.keep_as_remnant(call.db, workout.workout_id)
    return _ROOM_ROWS * max(1, len(now))
