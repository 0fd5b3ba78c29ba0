"""The exercise catalogue, and personal exercises."""

from collections.abc import Collection, Sequence
from typing import Literal
from uuid import UUID

import msgspec

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

Measure = Literal["weight_reps", "bodyweight", "assisted", "time", "distance"]
Muscle = Literal[
    "chest", "shoulders", "biceps", "triceps", "forearms", "lats", "upper_back", "traps", "neck",
    "lower_back", "abs", "obliques", "glutes", "quads", "hamstrings", "adductors", "abductors",
    "hip_flexors", "calves", "cardio",
]  # fmt: skip
Equipment = Literal[
    "barbell", "dumbbell", "kettlebell", "ez_bar", "trap_bar", "smith_machine", "machine", "cable",
    "band", "none", "other",
]  # fmt: skip


class Exercise(Record):
    id: UUID
    name: str
    muscles: list[Muscle]
    equipment: Equipment
    measure: Measure
    aliases: list[str]
    # None in the catalogue.
    owner_id: UUID | None
    deleted: bool = False
    description: str | None = None
    instructions: str | None = None
    video_url: str | None = None
    thumbnail_url: str | None = None
    # Every piece of equipment that it takes. Only the catalogue says.
    requires: list[str] = msgspec.field(default_factory=list)


class Filter(Record):
    muscle: Muscle | None
    equipment: Equipment | None
    measure: Measure | None
    personal: bool | None
    available: list[str] | None


_COLUMNS = "e.*, deleted_at IS NOT NULL AS deleted, coalesce(requires, '{}') AS requires"
_DETAILS = "LEFT JOIN catalogue_details ON exercise_id = e.id"


async def own(db: Connection, *, with_deleted: bool = False) -> list[Exercise]:
    """The caller's, by name."""
    sql = """
        SELECT *, deleted_at IS NOT NULL AS deleted FROM exercises
        WHERE owner_id = caller() AND ($1 OR deleted_at IS NULL) ORDER BY lower(name), id
    """
    return await fetch_all(db, Exercise, sql, with_deleted)


async def own_in_imports(db: Connection) -> list[Exercise]:
    """The caller's that have sets from another app."""
    sql = """
        SELECT *, deleted_at IS NOT NULL AS deleted FROM exercises e
        WHERE owner_id = caller() AND EXISTS (
            SELECT FROM sets s WHERE exercise_id = e.id AND user_id = caller()
                AND (SELECT source FROM workouts WHERE id = s.workout_id) <> 'spotter'
        )
    """
    return await fetch_all(db, Exercise, sql)


async def page(
    db: Connection, only: Filter, language: str, after: Exercise | None, limit: int
) -> list[Exercise]:
    """The catalogue and the caller's own, by their names in the language, as `after` has its."""
    # Not what the policies allow: those add other people's exercises, from shared sets.
    sql = f"""
        SELECT {_COLUMNS} FROM exercises e {_DETAILS},
            lower(coalesce(names ->> $6, name)) shown
        WHERE (owner_id IS NULL OR owner_id = caller()) AND deleted_at IS NULL
            AND ($1::text IS NULL OR $1 = ANY (muscles))
            AND ($2::text IS NULL OR equipment = $2)
            AND ($3::text IS NULL OR measure = $3)
            AND ($4::boolean IS NULL OR (owner_id IS NOT NULL) = $4)
            AND ($5::text[] IS NULL
                OR coalesce(requires, ARRAY[equipment]) <@ ($5 || ARRAY['none', 'other']))
            AND ($7::text IS NULL OR (shown, id) > (lower($7), $8))
        ORDER BY shown, id LIMIT $9
    """
    position = after and after.name, after and after.id
    return await fetch_all(
        db, Exercise, sql, *msgspec.structs.astuple(only), language, *position, limit
    )


async def find(db: Connection, exercise_id: UUID) -> Exercise | None:
    stored = "(SELECT e FROM exercises e WHERE id = $1)"
    sql = f"SELECT {_COLUMNS} FROM as_seen({stored}) e {_DETAILS} WHERE id = $1"
    return await fetch_optional(db, Exercise, sql, exercise_id)


async def get(db: Connection, exercise_id: UUID) -> Exercise:
    if exercise := await find(db, exercise_id):
        return exercise
    raise Refusal("not_found", "No such exercise.", "exerciseId")


async def count_own(db: Connection) -> tuple[int, int]:
    """Without and with deleted ones."""
    sql = "SELECT count(*) - count(deleted_at), count(*) FROM exercises WHERE owner_id = caller()"
    [(in_use, in_all)] = await db.fetch(sql)
    return in_use, in_all


async def visible(db: Connection, exercise_ids: Collection[UUID]) -> set[UUID]:
    rows = await db.fetch("SELECT id FROM exercises WHERE id = ANY ($1)", exercise_ids)
    return {row[0] for row in rows}


async def personal_text(db: Connection, exercise_ids: Collection[UUID]) -> str | None:
    text: str | None = await db.fetchval("SELECT personal_text($1)", exercise_ids)
    return text


async def is_in_a_shared_workout(db: Connection, exercise_id: UUID) -> bool:
    sql = """
        SELECT EXISTS (
            SELECT FROM sets s WHERE exercise_id = $1 AND (
                SELECT visibility <> 'private' OR is_shared_with_a_room(id) FROM workouts
                WHERE id = s.workout_id
            )
        )
    """
    return bool(await db.fetchval(sql, exercise_id))


async def other_users(db: Connection, exercise_id: UUID) -> list[UUID]:
    """Who has sets of it, besides its owner. Not for operations."""
    sql = """
        SELECT DISTINCT user_id FROM sets
        WHERE exercise_id = $1
            AND user_id IS DISTINCT FROM (SELECT owner_id FROM exercises WHERE id = $1)
    """
    return [row[0] for row in await db.fetch(sql, exercise_id)]


async def insert_personal(db: Connection, exercises: Sequence[Exercise]) -> int:
    """Returns how many were added: one whose id is taken is not."""
    status = await db.execute(
        """
        INSERT INTO exercises (
            id, owner_id, name, aliases, muscles, equipment, measure, description, instructions,
            video_url, thumbnail_url
        )
        SELECT id, caller(), name, aliases, muscles, equipment, measure, description, instructions,
            given ->> 'videoUrl', given ->> 'thumbnailUrl'
        FROM jsonb_array_elements($1) given, jsonb_populate_record(NULL::exercises, given)
        ON CONFLICT DO NOTHING
        """,
        exercises,
    )
    return int(status.rpartition(" ")[2])


async def update(db: Connection, exercise: Exercise) -> None:
    await db.execute(
        """
        UPDATE exercises SET name = $2, aliases = $3, muscles = $4, equipment = $5, measure = $6,
            deleted_at = CASE WHEN $7 THEN coalesce(deleted_at, now()) END,
            description = $8, instructions = $9, video_url = $10, thumbnail_url = $11
        WHERE id = $1
        """,
        exercise.id,
        exercise.name,
        exercise.aliases,
        exercise.muscles,
        exercise.equipment,
        exercise.measure,
        exercise.deleted,
        exercise.description,
        exercise.instructions,
        exercise.video_url,
        exercise.thumbnail_url,
    )
