"""When users were last active."""

from collections.abc import Collection
from uuid import UUID

from storage.accounts.users import ACTIVITY_STEP
from storage.postgres import Connection

_STEP = f"interval '{ACTIVITY_STEP.total_seconds()} seconds'"


def noting(user_ids: str) -> str:
    """The statement, for an SQL array of ids. It skips held rows, so that nobody waits for it."""
    return f"""
        UPDATE users SET last_active_at = now() WHERE id = ANY (ARRAY(
            SELECT id FROM users
            WHERE id = ANY ({user_ids}) AND last_active_at <= now() - {_STEP}
            FOR NO KEY UPDATE SKIP LOCKED
        ))
    """


async def note_active(db: Connection, user_ids: Collection[UUID]) -> None:
    await db.execute(noting("$1"), user_ids)
