"""The job queue: filling it, saying why a job failed, and looking after those that did."""

from collections.abc import Collection
from datetime import datetime, timedelta

import structlog

from storage.postgres import Connection
from storage.records import Record, fetch_all


class JobFailure(Exception):
    """Its message is logged and stored, so it holds no secret and none of a user's text."""


class PermanentFailure(JobFailure):
    """Trying again would change nothing. The job is kept for the operator."""


class PassingFailure(JobFailure):
    """The job is tried again with backoff, and no sooner than `wait`."""

    def __init__(self, cause: str, wait: timedelta = timedelta(0)) -> None:
        super().__init__(cause)
        self.wait = wait


class FailedJob(Record):
    id: int
    name: str
    attempts: int
    failed_at: datetime
    request_id: str | None
    cause: str | None


class Tally(Record):
    name: str
    waiting: int
    running: int
    failed: int


async def enqueue(
    db: Connection, name: str, payload: bytes, delay: timedelta, once: str | None, priority: int = 0
) -> None:
    # The job's log lines then carry the id of the request that caused it.
    request_id = structlog.contextvars.get_contextvars().get("request_id")
    headers = {"request_id": request_id, "priority": priority}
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


async def tally(db: Connection) -> list[Tally]:
    sql = """
        SELECT entrypoint AS name, count(*) FILTER (WHERE status = 'queued') AS waiting,
            count(*) FILTER (WHERE status = 'picked') AS running,
            count(*) FILTER (WHERE status = 'failed') AS failed
        FROM pgqueuer GROUP BY 1 ORDER BY 1
    """
    return await fetch_all(db, Tally, sql)


async def failed(db: Connection, name: str | None, limit: int) -> list[FailedJob]:
    """Newest first. Payloads stay out: they hold live links and people's words."""
    sql = """
        SELECT id, entrypoint AS name, attempts + 1 AS attempts, updated AS failed_at,
            headers ->> 'request_id' AS request_id,
            (
                SELECT traceback ->> 'exception_message' FROM pgqueuer_log
                WHERE job_id = job.id AND status = 'failed' ORDER BY created DESC LIMIT 1
            ) AS cause
        FROM pgqueuer job WHERE status = 'failed' AND entrypoint = coalesce($1, entrypoint)
        ORDER BY updated DESC LIMIT $2
    """
    return await fetch_all(db, FailedJob, sql, name, limit)


_CHOSEN = """
    status = 'failed' AND ($1::bigint[] IS NULL OR id = ANY ($1))
    AND entrypoint = coalesce($2, entrypoint)
"""


async def retry(db: Connection, ids: Collection[int] | None, name: str | None) -> list[int]:
    """Drops the `once` key, which a newer job may hold by now."""
    sql = f"""
        UPDATE pgqueuer SET status = 'queued', attempts = 0, dedupe_key = NULL,
            execute_after = now(), updated = now()
        WHERE {_CHOSEN} RETURNING id
    """
    return [row["id"] for row in await db.fetch(sql, ids, name)]


async def discard(db: Connection, ids: Collection[int] | None, name: str | None) -> list[int]:
    sql = f"DELETE FROM pgqueuer WHERE {_CHOSEN} RETURNING id"
    return [row["id"] for row in await db.fetch(sql, ids, name)]
