"""Who is due the daily reminder. These need the owner's rights."""

from collections.abc import Mapping
from datetime import date
from uuid import UUID

from storage.postgres import Connection
from storage.training.workouts import TRAINED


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
            AND NOT EXISTS (
                SELECT FROM workouts w
                WHERE w.user_id = u.id AND w.local_date = here.today AND {TRAINED}
            )
            AND NOT EXISTS (SELECT FROM aerobics WHERE user_id = u.id AND local_date = here.today)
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
