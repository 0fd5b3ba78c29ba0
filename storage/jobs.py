"""The job queue, as seen by those who fill it."""

from datetime import timedelta

from storage.postgres import Connection


async def enqueue(
    db: Connection, name: str, payload: bytes, delay: timedelta, once: str | None
) -> None:
    await db.execute("SELECT enqueue_job($1, $2, $3, $4)", name, payload, delay, once)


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
