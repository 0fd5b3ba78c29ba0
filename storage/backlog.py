"""How far behind the workers are."""

from storage.postgres import Connection
from storage.records import Record, fetch_one


class Backlog(Record):
    due: int
    failed: int


async def measure(db: Connection) -> Backlog:
    return await fetch_one(
        db,
        Backlog,
        """
        SELECT count(*) FILTER (WHERE status = 'queued' AND execute_after <= now()) AS due,
            count(*) FILTER (WHERE status = 'failed') AS failed
        FROM pgqueuer
        """,
    )
