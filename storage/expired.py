"""Rows that have outlived their use."""

from storage.postgres import Connection
from storage.registry import EXPIRY


async def delete_some(db: Connection, table: str, limit: int) -> int:
    """Within a transaction. Waits for no row that someone else holds. Returns how many went."""
    # With a LIMIT, the planner would hope to come across enough of them by reading the table.
    await db.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
    status = await db.execute(
        f"""
        DELETE FROM {table} WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM {table} WHERE {EXPIRY[table]} LIMIT $1 FOR UPDATE SKIP LOCKED
        ))
        """,
        limit,
    )
    return int(status.removeprefix("DELETE "))
