"""A workout or a template, as the readers of a message that shares it see it."""

from datetime import datetime
from typing import Literal
from uuid import UUID

import msgspec

from storage.chat.messages import Shared
from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.exercises import Exercise
from storage.training.templates import TemplateExercise
from storage.training.workouts import Category


class SharedTraining(Record, kw_only=True):
    kind: Literal["workout", "template"]
    name: str | None
    description: str | None = None
    category: Category
    # Of a workout.
    started_at: datetime | None = None
    duration_s: float | None
    # A workout's sets are the `targets`, without warm-ups.
    exercises: list[TemplateExercise]


async def find(
    db: Connection, shared: Shared, reader: UUID
) -> tuple[SharedTraining, dict[UUID, Exercise]] | None:
    """With its exercises by their ids. It needs the owner's rights."""
    found = await db.fetchval(f"SELECT shared_{shared.kind}($1)", shared.id)
    if found is None:
        return None
    sql = "SELECT seen.* FROM exercises e, exercise_for(e, $2) seen WHERE e.id = ANY ($1)"
    ids = [entry["exerciseId"] for entry in found["exercises"]]
    used = {each.id: each for each in await fetch_all(db, Exercise, sql, ids, reader)}
    for entry in found["exercises"]:
        entry["name"] = used[UUID(entry["exerciseId"])].name
    return msgspec.convert({**found, "kind": shared.kind}, SharedTraining), used


async def own_exercise_like(db: Connection, theirs: Exercise) -> UUID | None:
    sql = """
        SELECT id FROM exercises
        WHERE owner_id = caller() AND deleted_at IS NULL AND lower(name) = lower($1)
            AND measure = $2 LIMIT 1
    """
    own_id: UUID | None = await db.fetchval(sql, theirs.name, theirs.measure)
    return own_id
