"""What each user wants to be told, and when not."""

from collections.abc import Collection
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_one


class QuietHours(Record):
    """HH:MM in the user's time zone. They pass midnight when `end` is before `start`."""

    start: str
    end: str


class Choices(Record):
    muted: list[str]
    quiet_hours: QuietHours | None
    tz: str


# For queries that have `users u LEFT JOIN notification_settings n`.
COLUMNS = "coalesce(n.muted, '{}') AS muted, n.quiet_hours, u.tz"


async def get(db: Connection, user_id: UUID) -> Choices:
    sql = f"""
        SELECT {COLUMNS} FROM users u LEFT JOIN notification_settings n ON n.user_id = u.id
        WHERE u.id = $1
    """
    return await fetch_one(db, Choices, sql, user_id)


async def save(
    db: Connection, user_id: UUID, muted: Collection[str], quiet_hours: QuietHours | None
) -> None:
    await db.execute(
        """
        INSERT INTO notification_settings (user_id, muted, quiet_hours) VALUES ($1, $2, $3)
        ON CONFLICT (user_id) DO UPDATE SET muted = $2, quiet_hours = $3
        """,
        user_id,
        sorted(muted),
        quiet_hours,
    )
