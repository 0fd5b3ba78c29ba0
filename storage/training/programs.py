"""Programs, which are weeks of templates, and who follows them."""

from collections.abc import Sequence
from datetime import date, datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional


class ProgramDay(Record):
    week: int
    day: int
    template_id: UUID
    name: str


class ProgramSummary(Record):
    id: UUID
    author_id: UUID
    name: str
    description: str | None
    duration_weeks: int
    created_at: datetime


class Program(ProgramSummary):
    days: list[ProgramDay]


class ScheduledDay(ProgramDay):
    date: date
    # A workout from this template in this week of the program.
    workout_id: UUID | None


class Assignment(Record):
    id: UUID
    program_id: UUID
    name: str
    user_id: UUID
    assigned_by: UUID
    start_date: date
    end_date: date
    created_at: datetime
    days: list[ScheduledDay]


_DAY = """
    'week', d.week, 'day', d.day, 'templateId', d.template_id,
    'name', (SELECT name FROM templates WHERE id = d.template_id)
"""
# A template that comes twice in a week takes that week's first and second workout from it.
_ASSIGNMENTS = f"""
    SELECT a.*, p.name, a.start_date + p.duration_weeks * 7 - 1 AS end_date, to_json(ARRAY(
        SELECT json_build_object(
            {_DAY}, 'date', week_start + d.day - 1,
            'workoutId', (
                SELECT w.id FROM workouts w
                WHERE w.user_id = a.user_id AND w.template_id = d.template_id
                    AND w.local_date BETWEEN week_start AND week_start + 6
                ORDER BY w.started_at OFFSET d.earlier LIMIT 1
            )
        )
        FROM (
            SELECT *, a.start_date + (week - 1) * 7 AS week_start,
                row_number() OVER (PARTITION BY week, template_id ORDER BY position) - 1 AS earlier
            FROM program_days WHERE program_id = p.id
        ) d ORDER BY d.position
    )) days
    FROM program_assignments a JOIN programs p ON p.id = a.program_id
"""


async def find(db: Connection, program_id: UUID) -> Program | None:
    sql = f"""
        SELECT p.*, p.user_id AS author_id, to_json(ARRAY(
            SELECT json_build_object({_DAY}) FROM program_days d
            WHERE d.program_id = p.id ORDER BY d.position
        )) days
        FROM programs p WHERE id = $1
    """
    return await fetch_optional(db, Program, sql, program_id)


async def written(
    db: Connection, before: tuple[datetime, UUID] | None, limit: int
) -> list[ProgramSummary]:
    sql = """
        SELECT *, user_id AS author_id FROM programs
        WHERE user_id = caller() AND ($1::timestamptz IS NULL OR (created_at, id) < ($1, $2))
        ORDER BY created_at DESC, id DESC LIMIT $3
    """
    return await fetch_all(db, ProgramSummary, sql, *(before or (None, None)), limit)


async def count_written(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM programs WHERE user_id = caller()"))


async def put(
    db: Connection,
    program_id: UUID,
    name: str,
    description: str | None,
    duration_weeks: int,
    days: Sequence[tuple[int, int, UUID]],
) -> bool:
    """`days` holds week, day and template. False if the id is someone else's."""
    details = (program_id, name, description, duration_weeks)
    sql = "INSERT INTO programs VALUES ($1, caller(), $2, $3, $4) ON CONFLICT DO NOTHING"
    await db.execute(sql, *details)
    sql = """
        UPDATE programs SET name = $2, description = $3, duration_weeks = $4
        WHERE id = $1 RETURNING true
    """
    if not await db.fetchval(sql, *details):
        return False
    await db.execute("DELETE FROM program_days WHERE program_id = $1", program_id)
    await db.executemany(
        "INSERT INTO program_days VALUES ($1, $2, $3, $4, $5)",
        [(program_id, position, *day) for position, day in enumerate(days)],
    )
    return True


async def delete(db: Connection, program_id: UUID) -> None:
    await db.execute("DELETE FROM programs WHERE id = $1", program_id)


async def followers(db: Connection, program_id: UUID) -> list[UUID]:
    sql = "SELECT DISTINCT user_id FROM program_assignments WHERE program_id = $1"
    return [row[0] for row in await db.fetch(sql, program_id)]


async def assign(db: Connection, program_id: UUID, user_id: UUID, start: date) -> tuple[UUID, bool]:
    """The assignment's id, and whether it is new."""
    key = (program_id, user_id, start)
    status = await db.execute(
        """
        INSERT INTO program_assignments (program_id, user_id, start_date, assigned_by)
        VALUES ($1, $2, $3, caller()) ON CONFLICT DO NOTHING
        """,
        *key,
    )
    sql = (
        "SELECT id FROM program_assignments WHERE (program_id, user_id, start_date) = ($1, $2, $3)"
    )
    return await db.fetchval(sql, *key), status == "INSERT 0 1"


async def count_assignments(db: Connection, user_id: UUID) -> int:
    sql = "SELECT count(*) FROM program_assignments WHERE user_id = $1"
    return int(await db.fetchval(sql, user_id))


async def find_assignment(db: Connection, assignment_id: UUID) -> Assignment | None:
    return await fetch_optional(db, Assignment, f"{_ASSIGNMENTS} WHERE a.id = $1", assignment_id)


async def assignments(
    db: Connection, user_id: UUID, before: tuple[datetime, UUID] | None, limit: int
) -> list[Assignment]:
    sql = f"""
        {_ASSIGNMENTS}
        WHERE a.user_id = $1 AND ($2::timestamptz IS NULL OR (a.created_at, a.id) < ($2, $3))
        ORDER BY a.created_at DESC, a.id DESC LIMIT $4
    """
    return await fetch_all(db, Assignment, sql, user_id, *(before or (None, None)), limit)


async def unassign(db: Connection, assignment_id: UUID) -> None:
    await db.execute("DELETE FROM program_assignments WHERE id = $1", assignment_id)


async def assignment_ids(db: Connection, program_id: UUID) -> list[UUID]:
    sql = "SELECT id FROM program_assignments WHERE program_id = $1"
    return [row[0] for row in await db.fetch(sql, program_id)]
