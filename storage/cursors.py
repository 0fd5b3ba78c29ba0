"""Reading a large result a little at a time."""

from collections.abc import AsyncIterator

import asyncpg

from storage.postgres import Connection


async def in_batches(
    db: Connection, size: int, sql: str, *arguments: object
) -> AsyncIterator[list[asyncpg.Record]]:
    """Within a transaction. The connection is free for other queries between two batches."""
    # db.cursor() names its statement, which outlasts the transaction. Behind PgBouncer, the next
    # node to get that server would find the name taken.
    statement = await db.prepare(sql, name="")
    batch = []
    async for row in statement.cursor(*arguments, prefetch=size):
        batch.append(row)
        if len(batch) == size:
            yield batch
            batch = []
    if batch:
        yield batch
