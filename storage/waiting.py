"""Long work in the middle of a transaction, which Postgres ends if it idles."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from storage.postgres import Connection

T = TypeVar("T")


async def stay_busy(db: Connection) -> None:
    await db.execute("SELECT")


async def in_thread(db: Connection, work: Callable[[], T]) -> T:
    running = asyncio.create_task(asyncio.to_thread(work))
    while not (await asyncio.wait([running], timeout=1))[0]:
        await stay_busy(db)
    return running.result()
