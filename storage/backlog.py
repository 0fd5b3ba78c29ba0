"""How far behind the workers are."""

from storage.postgres import Connection
from storage.records import Record, fetch_one


class Backlog(Record):
    due: int
    failed: int
    longest_wait: float
    # A schedule runs every few seconds. Infinite until the first has.
    worker_silence: float
    is_writable: bool


async def measure(db: Connection) -> Backlog:
    return await fetch_one(
        db,
        Backlog,
        """
        SELECT count(*) FILTER (WHERE status = 'queued' AND execute_after <= now()) AS due,
            count(*) FILTER (WHERE status = 'failed') AS failed,
            greatest(0, date_part('epoch', now() - min(execute_after) FILTER (
                WHERE status = 'queued'
            ))) AS longest_wait,
            (
                SELECT coalesce(date_part('epoch', now() - max(last_run)), 'Infinity')
                FROM pgqueuer_schedules
            ) AS worker_silence,
            NOT current_setting('transaction_read_only')::boolean AS is_writable
        FROM pgqueuer
        """,
    )
