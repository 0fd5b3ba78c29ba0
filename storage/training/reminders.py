"""Who is due the daily reminder."""

from collections.abc import Mapping
from datetime import date
from uuid import UUID

from storage.postgres import Connection
from storage.training.workouts import TRAINED


def _trained(user: str, day: str) -> str:
    return f"""(
        EXISTS (
            SELECT FROM workouts w WHERE w.user_id = {user} AND w.local_date = {day} AND {TRAINED}
        ) OR EXISTS (SELECT FROM aerobics WHERE user_id = {user} AND local_date = {day})
    )"""


async def own_zone(db: Connection) -> str:
    return str(await db.fetchval("SELECT tz FROM users WHERE id = caller()"))


async def has_trained(db: Connection, day: date) -> bool:
    return bool(await db.fetchval(f"SELECT {_trained('caller()', '$1')}", day))


# What follows needs the owner's rights.


async def zones_in_use(db: Connection) -> list[str]:
    return [row[0] for row in await db.fetch("SELECT DISTINCT tz FROM users")]


async def claim(
    db: Connection, today: Mapping[str, date], tenant_id: UUID | None, limit: int
) -> list[UUID]:
    """Notes and returns users in these zones who have neither trained nor been reminded today."""
    rows = await db.fetch(
        f"""
        INSERT INTO training_reminders AS r
        SELECT u.id, here.today
        FROM unnest($1::text[], $2::date[]) here (zone, today)
        JOIN users u ON u.tz = here.zone JOIN tenants t ON t.id = u.tenant_id
        WHERE u.status = 'active' AND t.is_active AND t.id = coalesce($3, t.id)
            AND NOT EXISTS (
                SELECT FROM training_reminders WHERE user_id = u.id AND local_date >= here.today
            )
            AND NOT {_trained("u.id", "here.today")}
        ORDER BY u.id LIMIT $4
        ON CONFLICT (user_id) DO UPDATE SET local_date = excluded.local_date
        WHERE r.local_date < excluded.local_date
        RETURNING user_id
        """,
        list(today),
        list(today.values()),
        tenant_id,
        limit,
    )
    return [row[0] for row in rows]
