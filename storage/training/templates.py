"""Workout templates. A deleted one stays, inactive, for the programs and workouts that use it."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional
from storage.training.plans import PlannedExercise
from storage.training.workouts import Category

Scope = Literal["user", "tenant", "system"]


class TemplateExercise(PlannedExercise, kw_only=True):
    name: str


class Template(Record):
    id: UUID
    scope: Scope
    name: str
    description: str | None
    category: Category
    difficulty: int | None
    estimated_duration_s: int | None
    exercises: list[TemplateExercise]
    deleted: bool
    may_edit: bool
    created_at: datetime


class Draft(Record):
    id: UUID
    scope: Scope
    name: str
    description: str | None
    category: Category
    difficulty: int | None
    estimated_duration_s: int | None
    exercises: list[PlannedExercise]


_COLUMNS = """
    id, scope, name, description, category, difficulty, estimated_duration_s, created_at,
    NOT is_active AS deleted, may_edit_template(t) AS may_edit,
    to_json(ARRAY(
        SELECT entry || jsonb_build_object('name', e.name)
        FROM jsonb_array_elements(t.exercises) WITH ORDINALITY planned (entry, position), LATERAL (
            SELECT (as_seen(e)).name FROM exercises e
            WHERE id = (entry ->> 'exerciseId')::uuid LIMIT 1
        ) e ORDER BY position
    )) exercises
"""
# Spelled out, and not in_library(), so that indexes find them.
_IN_LIBRARY = """
    is_active AND (user_id = caller() OR tenant_id = (SELECT caller_tenant()) OR scope = 'system')
"""


async def find(db: Connection, template_id: UUID) -> Template | None:
    sql = f"SELECT {_COLUMNS} FROM templates t WHERE id = $1"
    return await fetch_optional(db, Template, sql, template_id)


async def newest(
    db: Connection, scope: Scope | None, before: tuple[datetime, UUID] | None, limit: int
) -> list[Template]:
    return await fetch_all(
        db,
        Template,
        f"""
        SELECT {_COLUMNS} FROM templates t
        WHERE {_IN_LIBRARY} AND scope = coalesce($1, scope)
            AND ($2::timestamptz IS NULL OR (created_at, id) < ($2, $3))
        ORDER BY created_at DESC, id DESC LIMIT $4
        """,
        scope,
        *(before or (None, None)),
        limit,
    )


async def in_library(db: Connection, template_ids: Collection[UUID]) -> set[UUID]:
    """Those that the caller may put into a program. A deleted one may stay in its programs."""
    sql = "SELECT id FROM templates t WHERE id = ANY ($1) AND in_library(t)"
    return {row[0] for row in await db.fetch(sql, template_ids)}


async def count_written(db: Connection) -> tuple[int, int]:
    """Without and with deleted ones."""
    sql = """
        SELECT count(*) FILTER (WHERE is_active), count(*) FROM templates
        WHERE created_by = caller()
    """
    [(in_use, in_all)] = await db.fetch(sql)
    return in_use, in_all


async def insert(db: Connection, draft: Draft) -> bool:
    """False if the id is taken."""
    status = await db.execute(
        """
        INSERT INTO templates (
            id, scope, name, description, category, difficulty, estimated_duration_s, exercises,
            exercise_ids, user_id, tenant_id, created_by
        )
        VALUES (
            $1, $2, $3, $4, $5, $6, $7, $8, $9, CASE $2 WHEN 'user' THEN caller() END,
            CASE $2 WHEN 'tenant' THEN caller_tenant() END, caller()
        )
        ON CONFLICT DO NOTHING
        """,
        *_values(draft),
    )
    return status == "INSERT 0 1"


async def update(db: Connection, draft: Draft) -> None:
    await db.execute(
        """
        UPDATE templates SET name = $3, description = $4, category = $5, difficulty = $6,
            estimated_duration_s = $7, exercises = $8,
            exercise_ids = ARRAY(SELECT DISTINCT unnest(exercise_ids || $9::uuid[]))
        WHERE id = $1 AND scope = $2
        """,
        *_values(draft),
    )


async def deactivate(db: Connection, template_id: UUID) -> None:
    await db.execute("UPDATE templates SET is_active = false WHERE id = $1", template_id)


def _values(draft: Draft) -> tuple[object, ...]:
    return (
        draft.id,
        draft.scope,
        draft.name,
        draft.description,
        draft.category,
        draft.difficulty,
        draft.estimated_duration_s,
        draft.exercises,
        [entry.exercise_id for entry in draft.exercises],
    )
