"""Programs, which are weeks of templates, and who follows them."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

ProgramScope = Literal["user", "system"]

# The author of the system's programs.
NOBODY = UUID(int=0)


class ProgramDay(Record):
    week: int
    day: int
    template_id: UUID
    name: str


class ProgramSummary(Record):
    id: UUID
    scope: ProgramScope
    author_id: UUID
    name: str
    description: str | None
    duration_weeks: int
    created_at: datetime


class Program(ProgramSummary):
    days: list[ProgramDay]


class ScheduledDay(ProgramDay):
    date: date
    # The workout that did it.
    workout_id: UUID | None


class AssignedDay(Record):
    assignment_id: UUID
    week: int
    day: int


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
_SUMMARY = f"""
    p.*, coalesce(p.user_id, '{NOBODY}') AS author_id,
    CASE WHEN p.user_id IS NULL THEN 'system' ELSE 'user' END AS scope
"""
_LISTED = {
    "user": "user_id = caller()",
    # Deleting one of its templates is how an administrator withdraws a program.
    "system": """
        user_id IS NULL AND NOT EXISTS (
            SELECT FROM program_days JOIN templates t ON t.id = template_id
            WHERE program_id = p.id AND NOT t.is_active
        )
    """,
}
_LAST_DAY = "a.start_date + p.duration_weeks * 7 - 1"
_ASSIGNMENTS = f"""
    SELECT a.*, p.name, {_LAST_DAY} AS end_date, to_json(ARRAY(
        SELECT json_build_object(
            {_DAY}, 'date', a.start_date + (d.week - 1) * 7 + d.day - 1, 'workoutId', NULL
        )
        FROM program_days d WHERE program_id = p.id ORDER BY d.position
    )) days
    FROM program_assignments a JOIN programs p ON p.id = a.program_id
"""
# The AssignedDay of the workout `w`.
DAY_OF_WORKOUT = """(
    SELECT json_build_object('assignmentId', assignment_id, 'week', week, 'day', day)
    FROM program_workouts WHERE workout_id = w.id
)"""


async def find(db: Connection, program_id: UUID) -> Program | None:
    sql = f"""
        SELECT {_SUMMARY}, to_json(ARRAY(
            SELECT json_build_object({_DAY}) FROM program_days d
            WHERE d.program_id = p.id ORDER BY d.position
        )) days
        FROM programs p WHERE id = $1
    """
    return await fetch_optional(db, Program, sql, program_id)


async def newest(
    db: Connection, scope: ProgramScope, before: tuple[datetime, UUID] | None, limit: int
) -> list[ProgramSummary]:
    sql = f"""
        SELECT {_SUMMARY} FROM programs p
        WHERE {_LISTED[scope]} AND ($1::timestamptz IS NULL OR (created_at, id) < ($1, $2))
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


async def with_template(
    db: Connection, template_id: UUID, on: date, overrun: timedelta, limit: int
) -> list[Assignment]:
    """The caller's that run on this date, or have ended within `overrun`. The newest first."""
    sql = f"""
        {_ASSIGNMENTS}
        WHERE a.user_id = caller() AND $2 BETWEEN a.start_date AND {_LAST_DAY} + $3::integer
            AND EXISTS (SELECT FROM program_days WHERE program_id = p.id AND template_id = $1)
        ORDER BY a.created_at DESC, a.id DESC LIMIT $4
    """
    return await fetch_all(db, Assignment, sql, template_id, on, overrun.days, limit)


async def unassign(db: Connection, assignment_id: UUID) -> None:
    await db.execute("DELETE FROM program_assignments WHERE id = $1", assignment_id)


async def assignment_ids(db: Connection, program_id: UUID) -> list[UUID]:
    sql = "SELECT id FROM program_assignments WHERE program_id = $1"
    return [row[0] for row in await db.fetch(sql, program_id)]
