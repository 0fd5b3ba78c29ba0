"""When users were last active, for those whose activity is a socket that stays open."""

from collections.abc import Collection
from uuid import UUID

from storage.accounts.users import ACTIVITY_STEP
from storage.postgres import Connection


async def note_active(db: Connection, user_ids: Collection[UUID]) -> None:
    """Skips rows that are held elsewhere, so that two nodes never wait for each other."""
    await db.execute(
        """
        UPDATE users SET last_active_at = now() WHERE id IN (
            SELECT id FROM users WHERE id = ANY ($1) AND last_active_at <= now() - $2::interval
            FOR NO KEY UPDATE SKIP LOCKED
        )
        """,
        user_ids,
        ACTIVITY_STEP,
    )
