"""A room that has no row yet keeps its place in the order of locking."""

import asyncio

from storage import room_log
from tests.support.world import eventually, new_id


async def test_a_new_room_is_neither_taken_early_nor_waited_for_out_of_order(world):
    user, new = await world.user(), f"meetup:{new_id()}"
    holder, waiter, other = [await world.connect_sql() for _ in range(3)]
    try:
        for db in (holder, waiter, other):
            await db.execute("BEGIN; SET LOCAL lock_timeout = '10s'")
        await room_log.lock(holder, {user.room}, wait=True)
        waiting = asyncio.create_task(room_log.lock(waiter, {user.room, new}, wait=True))
        is_stuck = "SELECT WHERE pg_blocking_pids($1) <> '{}'"
        await eventually(lambda: world.sql(is_stuck, waiter.get_server_pid()))

        assert await room_log.lock(holder, {new}, wait=True)
        assert not await room_log.lock(other, {new}, wait=False)
        await holder.execute("COMMIT")
        assert await waiting
    finally:
        for db in (holder, waiter, other):
            db.terminate()
