"""An import from start to end: read the file, then add what is new in one transaction."""

from datetime import datetime
from itertools import count
from typing import IO
from uuid import UUID

import msgspec

from handlers.core.call import Call, Caller
from handlers.core.declare import event
from handlers.core.fields import check_time_zone
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import read_as
from handlers.imports.admission import admission
from handlers.imports.duplicates import already_there
from handlers.imports.matching import match_exercises
from handlers.imports.parser_process import ParsedFile, parse_apart, unpack
from handlers.imports.parsing.options import Options, Skipped
from handlers.imports.progress import Reporter
from handlers.training.exercises import check_room_for_exercises
from handlers.training.history import history_changed
from handlers.training.starting import check_room_for_workouts
from rooms.names import user_room
from storage.accounts import users
from storage.errors import unavailable
from storage.imports import added, imports, workouts
from storage.imports.history import FileWorkout, Outline, Source
from storage.records import Record
from storage.training import exercises, personal_records, versions
from storage.training.exercises import Exercise
from storage.waiting import in_thread, stay_busy

MAX_FILE_BYTES = 20 * 1024 * 1024
IMPORTS = Limit("imports", 60, 3600)
SAVE_TIMEOUT = 600
# The part of the progress bar that reading fills.
_READING = 30


class Added(Record):
    """What is new. `volume_kg` includes warm-ups, as the apps' own totals do."""

    import_id: UUID
    source: Source
    workouts: int = 0
    sets: int = 0
    volume_kg: float = 0
    first_started_at: datetime | None = None
    duplicates: int = 0


class ImportResult(Added, kw_only=True):
    skipped: list[Skipped]
    skipped_count: int
    # The names that became personal exercises.
    new_exercises: list[str]
    encoding: str
    dry_run: bool


FINISHED = event("import:finished", Added, "An import added workouts: load the history afresh.")


async def import_file(
    services: Services, caller: Caller, file: IO[bytes], options: Options
) -> ImportResult:
    check_time_zone(options.tz)
    if options.tz is None:
        tz = await read_as(services, caller, lambda call: users.own_zone(call.db))
        options = msgspec.structs.replace(options, tz=tz)
    reporter = Reporter(services, caller.user_id)
    try:
        reporter.report("waiting")
        async with admission(services).turn(caller.user_id):
            reporter.report("reading")
            parsed = await parse_apart(
                file, options, lambda done: reporter.report("reading", done * _READING)
            )
            reporter.report("saving", _READING)
            result = await _save(services, caller, parsed, options.dry_run, reporter)
    except BaseException:
        reporter.report("failed")
        raise
    reporter.report("done", 100)
    return result


async def _save(
    services: Services, caller: Caller, parsed: ParsedFile, dry_run: bool, reporter: Reporter
) -> ImportResult:
    """Not write_as(), which takes the caller's room first: their writes, and messages to them,
    would wait for the whole file. New rows are nobody's concern until the last step."""
    transaction = services.database.transaction(
        caller.user_id, snapshot=dry_run, timeout=SAVE_TIMEOUT
    )
    async with transaction as db:
        call = Call(services, db, caller)
        if not dry_run:
            await imports.take_turn(db, SAVE_TIMEOUT // 2)
            await workouts.prepare_for_bulk(db)
        if await imports.is_undoing(db):  # Workouts that are about to go would count as duplicates.
            raise unavailable("An earlier import is still being undone.", 5000)
        saving = _Saving(call, parsed, dry_run, reporter)
        await saving.run()
        if saving.added.workouts and not dry_run:
            await _announce(call, saving)
        messages = await call.log_events()
    services.hub.publish(messages)
    return ImportResult(
        **msgspec.structs.asdict(saving.added),
        skipped=parsed.contents.skipped,
        skipped_count=parsed.contents.skipped_count,
        new_exercises=sorted(saving.new_exercises),
        encoding=parsed.contents.encoding,
        dry_run=dry_run,
    )


async def _announce(call: Call, saving: "_Saving") -> None:
    """Going through a long history takes seconds, so that is done before the room is taken."""
    version = await versions.current(call.db, call.user_id)
    best = await personal_records.best_sets(call.db, saving.used_ids)
    room = user_room(call.user_id)
    await call.lock([room])
    is_current = version == await versions.current(call.db, call.user_id)
    await history_changed(call, saving.used_ids, among=best if is_current else None)
    call.announce([room], FINISHED, saving.added)


class _Saving:
    """A dry run takes the same steps, without the inserts."""

    def __init__(self, call: Call, parsed: ParsedFile, dry_run: bool, reporter: Reporter) -> None:
        self.added = Added(reporter.import_id, parsed.contents.source)
        self.used_ids: set[UUID] = set()
        self.new_exercises: list[str] = []
        self._call = call
        self._parsed = parsed
        self._dry_run = dry_run
        self._reporter = reporter
        self._volume_10g = 0
        self._revived_ids: set[UUID] = set()

    async def run(self) -> None:
        db, (contents, batches) = self._call.db, self._parsed
        matched = await match_exercises(
            self._call, contents.source, contents.exercises, dry_run=self._dry_run
        )
        known = await exercises.visible(db, [exercise.id for exercise in matched])
        await self._revive_undone(matched)
        duplicates = await self._find_duplicates()
        self.added.duplicates = len(duplicates)
        positions = count()
        for done, batch in enumerate(batches, 1):
            new = [workout for workout in unpack(batch) if next(positions) not in duplicates]
            self._count(new, matched)
            if new and not self._dry_run:
                await self._list_import()
            await self._add_exercises(new, matched, known)
            if new and not self._dry_run:
                exercise_ids = [exercise.id for exercise in matched]
                await workouts.insert(db, self.added.import_id, contents.source, new, exercise_ids)
            else:
                await stay_busy(db)
            self._reporter.report("saving", _READING + (95 - _READING) * done / len(batches))

    async def _find_duplicates(self) -> set[int]:
        db, source = self._call.db, self.added.source
        given: list[Outline] = []
        for batch in self._parsed.batches:
            given += (Outline.of(source, workout) for workout in unpack(batch))
            check_room_for_workouts(len(given), "file")
            await stay_busy(db)
        if not given:
            return set()
        stored = await workouts.outlines(db, given[0].started_at, given[-1].started_at)
        duplicates = await in_thread(db, lambda: already_there(source, given, stored))
        check_room_for_workouts(await workouts.count(db) + len(given) - len(duplicates), "file")
        return duplicates

    async def _list_import(self) -> None:
        so_far = self.added
        counts = so_far.workouts, so_far.sets, so_far.first_started_at
        await imports.count(self._call.db, so_far.import_id, so_far.source, *counts)

    def _count(self, new: list[FileWorkout], matched: list[Exercise]) -> None:
        for workout in new:
            self.added.first_started_at = self.added.first_started_at or workout.started_at
            self.added.workouts += 1
            self.added.sets += len(workout.sets)
            self._volume_10g += sum(
                round(one.weight_kg * 100) * one.reps
                for one in workout.sets
                if one.weight_kg and one.reps and matched[one.exercise].measure != "assisted"
            )
        self.added.volume_kg = self._volume_10g / 100

    async def _add_exercises(
        self, new: list[FileWorkout], matched: list[Exercise], known: set[UUID]
    ) -> None:
        """Only those that a new set needs, so that a second import leaves nothing behind."""
        positions = {one.exercise for workout in new for one in workout.sets}
        first_used = {matched[at].id: matched[at] for at in positions}
        missing_ids = first_used.keys() - self.used_ids - known
        missing_ids |= (first_used.keys() & self._revived_ids) - self.used_ids
        self.used_ids.update(first_used)
        missing = [first_used[exercise_id] for exercise_id in missing_ids]
        if not missing:
            return
        self.new_exercises += [exercise.name for exercise in missing]
        not_stored = self.new_exercises if self._dry_run else missing
        await check_room_for_exercises(self._call, len(not_stored), "file")
        if not self._dry_run:
            await self._store_exercises(missing)

    async def _revive_undone(self, matched: list[Exercise]) -> None:
        """An exercise that an undo deleted is new again, and the file says how it is measured."""
        undone_ids = await added.undone_exercises(self._call.db)
        for wanted, exercise in zip(self._parsed.contents.exercises, matched, strict=True):
            if exercise.deleted and exercise.id in undone_ids:
                self._revived_ids.add(exercise.id)
                exercise.deleted = False
                if exercise.measure != "assisted":  # That goes by its name.
                    exercise.measure = wanted.measure

    async def _store_exercises(self, new: list[Exercise]) -> None:
        db = self._call.db
        for exercise in new:
            if exercise.id in self._revived_ids:
                await exercises.update(db, exercise)
        await exercises.insert_personal(db, [e for e in new if e.id not in self._revived_ids])
        await added.note_exercises(db, self.added.import_id, [exercise.id for exercise in new])
