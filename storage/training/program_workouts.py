"""Which day of a program a workout did."""

from collections.abc import Collection
from datetime import date
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.programs import DAY_OF_WORKOUT, AssignedDay
from storage.training.workouts import TRAINED


class Visit(Record):
    """A workout from one of a program's templates."""

    id: UUID
    template_id: UUID
    local_date: date
    is_trained: bool
    program_day: AssignedDay | None


async def visits(
    db: Connection,
    user_id: UUID,
    template_ids: Collection[UUID],
    dates: tuple[date, date],
    assignment_id: UUID,
) -> list[Visit]:
    """Those between these dates, and those that name a day of this assignment. The oldest first."""
    sql = f"""
        SELECT id, template_id, local_date, {TRAINED} AS is_trained, {DAY_OF_WORKOUT} AS program_day
        FROM (
            SELECT * FROM workouts WHERE id = ANY (ARRAY(
                SELECT id FROM workouts WHERE user_id = $1 AND local_date BETWEEN $3 AND $4
                UNION ALL SELECT workout_id FROM program_workouts WHERE assignment_id = $5
            )) OFFSET 0
        ) w
        WHERE template_id = ANY ($2) ORDER BY started_at, id
    """
    return await fetch_all(db, Visit, sql, user_id, template_ids, *dates, assignment_id)


async def insert(db: Connection, workout_id: UUID, day: AssignedDay, *, is_chosen: bool) -> None:
    """Nothing happens if the workout has a day."""
    sql = """
        INSERT INTO program_workouts (workout_id, assignment_id, week, day, is_chosen)
        VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING
    """
    await db.execute(sql, workout_id, day.assignment_id, day.week, day.day, is_chosen)


async def forget_unless_chosen(db: Connection, workout_id: UUID) -> None:
    sql = "DELETE FROM program_workouts WHERE workout_id = $1 AND NOT is_chosen"
    await db.execute(sql, workout_id)
