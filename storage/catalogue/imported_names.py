"""Which of the caller's names in another app stands for each catalogue exercise."""

from collections.abc import Mapping
from uuid import UUID

from storage.postgres import Connection


async def of_source(db: Connection, source: str) -> dict[UUID, str]:
    sql = "SELECT exercise_id, name FROM imported_names WHERE user_id = caller() AND source = $1"
    return dict(map(tuple, await db.fetch(sql, source)))


async def note(db: Connection, source: str, names: Mapping[UUID, str]) -> None:
    sql = """
        INSERT INTO imported_names (source, exercise_id, name)
        SELECT $1, * FROM unnest($2::uuid[], $3::text[])
        ON CONFLICT (user_id, source, exercise_id) DO UPDATE SET name = excluded.name
    """
    await db.execute(sql, source, list(names), list(names.values()))


async def forget_unless_used(db: Connection, source: str) -> None:
    """With no workout from that app left, no name has records to keep."""
    sql = """
        DELETE FROM imported_names WHERE user_id = caller() AND source = $1
            AND NOT EXISTS (SELECT FROM workouts WHERE user_id = caller() AND source = $1)
    """
    await db.execute(sql, source)
