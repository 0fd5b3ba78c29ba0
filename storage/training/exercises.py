"""The exercise catalogue, and personal exercises."""

from collections.abc import Collection, Sequence
from typing import Literal
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_one, fetch_optional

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


_COLUMNS = "*, deleted_at IS NOT NULL AS deleted"
# Not what the policies allow: those add other people's exercises, from the sets that they share.
_CHOICES = "(owner_id IS NULL OR owner_id = caller())"


async def choices(db: Connection, *, with_deleted: bool = False) -> list[Exercise]:
    """The catalogue and the caller's own, by name."""
    sql = f"""
        SELECT {_COLUMNS} FROM exercises WHERE {_CHOICES} AND ($1 OR deleted_at IS NULL)
        ORDER BY lower(name), id
    """
    return await fetch_all(db, Exercise, sql, with_deleted)


async def page(
    db: Connection,
    muscle: Muscle | None,
    equipment: Equipment | None,
    measure: Measure | None,
    personal: bool | None,
    after: Exercise | None,
    limit: int,
) -> list[Exercise]:
    return await fetch_all(
        db,
        Exercise,
        f"""
        SELECT {_COLUMNS} FROM exercises
        WHERE {_CHOICES} AND deleted_at IS NULL
            AND ($1::text IS NULL OR $1 = ANY (muscles))
            AND ($2::text IS NULL OR equipment = $2)
            AND ($3::text IS NULL OR measure = $3)
            AND ($4::boolean IS NULL OR (owner_id IS NOT NULL) = $4)
            AND ($5::text IS NULL OR (lower(name), id) > (lower($5), $6))
        ORDER BY lower(name), id LIMIT $7
        """,
        muscle,
        equipment,
        measure,
        personal,
        after and after.name,
        after and after.id,
        limit,
    )


async def find(db: Connection, exercise_id: UUID) -> Exercise | None:
    stored = "(SELECT e FROM exercises e WHERE id = $1)"
    sql = f"SELECT {_COLUMNS} FROM as_seen({stored}) WHERE id = $1"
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
            SELECT FROM sets s WHERE exercise_id = $1
                AND (SELECT visibility FROM workouts WHERE id = s.workout_id) <> 'private'
        )
    """
    return bool(await db.fetchval(sql, exercise_id))


async def other_users(db: Connection, exercise_id: UUID) -> list[UUID]:
    """Who has sets of a personal exercise, besides its owner. Not for operations."""
    sql = """
        SELECT DISTINCT user_id FROM sets
        WHERE exercise_id = $1 AND user_id <> (SELECT owner_id FROM exercises WHERE id = $1)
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
        *_guide(exercise),
    )


async def add_to_catalogue(db: Connection, new: Exercise) -> Exercise:
    """Its id follows from its name. Needs the owner's rights."""
    sql = f"""
        INSERT INTO exercises (
            id, name, aliases, muscles, equipment, measure, description, instructions, video_url,
            thumbnail_url
        )
        VALUES (catalogue_id($1), $1, $2, $3, $4, $5, $6, $7, $8, $9) RETURNING {_COLUMNS}
    """
    details = new.name, new.aliases, new.muscles, new.equipment, new.measure
    return await fetch_one(db, Exercise, sql, *details, *_guide(new))


def _guide(exercise: Exercise) -> tuple[str | None, ...]:
    return exercise.description, exercise.instructions, exercise.video_url, exercise.thumbnail_url
