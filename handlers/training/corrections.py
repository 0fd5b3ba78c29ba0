"""What an operator adds to the catalogue, corrects in it and retires from it."""

from collections.abc import Sequence
from typing import Annotated

import msgspec
from msgspec import Meta

from handlers.core.call import Work
from handlers.core.fields import Payload, Title
from handlers.training.catalogue import Catalogue
from handlers.training.exercise_fields import Description, Instructions, Link, Muscles, Pieces
from storage import audit
from storage.catalogue import entries
from storage.catalogue.shipped import Language
from storage.errors import Refusal
from storage.training.exercises import Equipment, Exercise, Measure


class Correction(Payload):
    """What is left out is as shipped."""

    name: Title
    muscles: Muscles | None = None
    equipment: Equipment | None = None
    measure: Measure | None = None
    requires: Pieces | None = None
    aliases: Annotated[list[Title], Meta(max_length=20)] | None = None
    names: dict[Language, Title] | None = None
    description: Description | None = None
    instructions: Instructions | None = None
    video_url: Link | None = None
    thumbnail_url: Link | None = None
    retired: bool = False

    def __post_init__(self) -> None:
        self.name = self.name.strip()
        if self.muscles is not None:
            self.muscles = list(dict.fromkeys(self.muscles))
            if not self.muscles:
                raise Refusal("invalid", f"{self.name} needs a muscle.", "muscles")

    def every_name(self) -> list[str]:
        return [self.name, *(self.aliases or ()), *(self.names or {}).values()]


class Corrections(Payload):
    exercise: list[Correction] = msgspec.field(default_factory=list)


async def correct(
    work: Work, corrections: Sequence[Correction], *, only_new: bool = False
) -> list[Exercise]:
    """Each replaces all that was said of its exercise before. Returns the exercises."""
    await entries.lock(work.db)
    rows = await entries.stored(work.db)
    known = {name.lower(): row for row in rows for name in (row.name, row.first_name) if name}
    said: dict[str, entries.Corrections] = {}
    for each in corrections:
        row = known.get(each.name.lower())
        if row and only_new:
            raise _taken(each.name, row.name)
        first_name = (row.first_name or row.name if row else each.name).lower()
        if first_name in map(str.lower, said):
            raise Refusal("invalid", f"{each.name} comes twice.", "name")
        if not each.muscles and not entries.is_shipped(first_name):
            message = f"{each.name} is not in the shipped catalogue, so it needs its muscles."
            raise Refusal("invalid", message, "muscles")
        new_name = (each.names or {}).get("en", each.name)
        if (other := known.get(new_name.lower(), row)) is not row:
            raise _taken(new_name, other.name if other else new_name)
        fields = {key: value for key, value in msgspec.to_builtins(each).items() if key != "name"}
        said[first_name if row else each.name] = fields
    before = Catalogue(await entries.translated(work.db))
    await entries.store(work.db, said)

    after = Catalogue(await entries.translated(work.db))
    ids = {(row.first_name or "").lower(): row.id for row in await entries.stored(work.db)}
    corrected = [after.exercises[ids[name.lower()]] for name in said]
    for each, exercise in zip(corrections, corrected, strict=True):
        _check_names(each, exercise, before, after)
        is_new = exercise.id not in before.exercises
        action = "catalogue:add" if is_new else "catalogue:correct"
        await audit.record_for_system(work.db, action, exercise.id)
    return corrected


def _check_names(said: Correction, exercise: Exercise, before: Catalogue, after: Catalogue) -> None:
    """No name may mean two exercises, or imports could not tell which."""
    if exercise.deleted:
        return
    for name in said.every_name():
        others = [other for other in after.spelled(name) if other.id != exercise.id]
        if others and exercise.id not in {each.id for each in before.spelled(name)}:
            raise _taken(name, others[0].name)


def _taken(name: str, known: str) -> Refusal:
    return Refusal("conflict", f"The catalogue already has {name}, as {known}.")
