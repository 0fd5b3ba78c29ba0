"""The job queue, as seen by those who fill it."""

from datetime import timedelta

import structlog

from storage.postgres import Connection


async def enqueue(
    db: Connection, name: str, payload: bytes, delay: timedelta, once: str | None
) -> None:
    # The job's log lines then carry the id of the request that caused it.
    headers = {"request_id": structlog.contextvars.get_contextvars().get("request_id")}
    await db.execute("SELECT enqueue_job($1, $2, $3, $4, $5)", name, payload, delay, once, headers)


async def any_due(db: Connection, name: str) -> bool:
    """Whether a job of this kind is running or could start now."""
    return bool(
        await db.fetchval(
            """
            SELECT EXISTS (
                SELECT FROM pgqueuer
                WHERE entrypoint = $1 AND status IN ('queued', 'picked') AND execute_after <= now()
            )
            """,
            name,
        )
    )
