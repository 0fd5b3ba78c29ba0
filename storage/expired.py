"""Rows that have outlived their use."""

from storage import room_log
from storage.postgres import Connection

# For each table, which rows may go.
CONDITIONS = {
    # Kept for a day, so that a node that missed the end can still tell its socket the reason.
    "logins": "least(ended_at, expires_at) < now() - interval '1 day'",
    # Kept so that opening an old link says what became of it.
    "links": "expires_at < now() - interval '30 days'",
    "remembered_results": "created_at < now() - interval '30 days'",
    "room_events": f"created_at < now() - interval '{room_log.RETENTION.total_seconds()} seconds'",
    "sign_in_codes": "expires_at <= now()",
    "invitations": "expires_at <= now()",
    "pushes": "expires_at < now()",
    # Expo keeps receipts for a day.
    "push_tickets": "sent_at < now() - interval '1 day'",
    "pgqueuer": "status = 'failed' AND updated < now() - interval '30 days'",
    "pgqueuer_log": """
        created < now() - interval '1 day'
        AND NOT EXISTS (SELECT FROM pgqueuer job WHERE job.id = job_id)
    """,
}


async def delete_some(db: Connection, table: str, limit: int) -> int:
    """Waits for no row that someone else holds. Returns how many went."""
    status = await db.execute(
        f"""
        DELETE FROM {table} WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM {table} WHERE {CONDITIONS[table]} LIMIT $1 FOR UPDATE SKIP LOCKED
        ))
        """,
        limit,
    )
    return int(status.removeprefix("DELETE "))
