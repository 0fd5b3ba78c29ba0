"""Mends the personal exercises that imports of format 1 made. An upgrade starts the job."""

from uuid import UUID

import msgspec

from handlers.core.call import Call, on_behalf_of
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.training.exercise_terms import is_assisted
from handlers.training.exercise_variants import traits
from handlers.training.exercises import save_change
from storage.records import Record
from storage.training import exercises
from storage.training.exercises import Exercise
from storage.waiting import in_thread


class Importer(Record):
    user_id: UUID


@job("exercise:repairImported")
async def repair_imported(services: Services, importer: Importer) -> None:
    async def repair(call: Call) -> None:
        imported = await exercises.own_in_imports(call.db)
        mended = await in_thread(call.db, lambda: [_mended(each) for each in imported])
        for old, new in zip(imported, mended, strict=True):
            await save_change(call, old, new)

    await write_as(services, on_behalf_of(importer.user_id), repair, timeout=120)


def _mended(old: Exercise) -> Exercise:
    return msgspec.structs.replace(
        old,
        muscles=old.muscles or traits(old.name).muscles,
        measure="assisted" if is_assisted(old.name) else old.measure,
    )
