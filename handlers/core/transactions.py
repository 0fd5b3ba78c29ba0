"""Runs a body in a transaction, and publishes what it announced only after the commit."""

from collections.abc import Awaitable, Callable, Iterable
from typing import TypeVar

from handlers.core.call import Call, Caller, RoomsBusy, Work
from handlers.core.services import Services
from rooms.messages import Message
from rooms.names import user_room
from storage import frame
from storage.postgres import WORK_TIMEOUT

T = TypeVar("T")
W = TypeVar("W", bound=Work)


async def read_as(services: Services, caller: Caller, body: Callable[[Call], Awaitable[T]]) -> T:
    async with services.database.transaction(caller.user_id, snapshot=True) as db:
        call = Call(services, db, caller)
        result = await body(call)
    services.hub.publish(await call.log_events())
    return result


async def read_off_primary(
    services: Services, caller: Caller, body: Callable[[Call], Awaitable[T]]
) -> T:
    """On the replica if it can be. The body may then run twice, and sends no signal."""
    if replica := services.replica:
        found = await replica.read(caller.user_id, lambda db: body(Call(services, db, caller)))
        if found is not None:
            return found
    return await read_as(services, caller, body)


async def write_as(
    services: Services,
    caller: Caller,
    body: Callable[[Call], Awaitable[T]],
    *,
    rooms: Iterable[str] = (),
    timeout: float = WORK_TIMEOUT,
    client_id: str | None = None,
) -> T:
    """Holds the caller's room throughout, so one user's writes never overlap on any node.

    A `client_id` that the body will give to `call.once` is looked up on the way in.
    """
    own = {user_room(caller.user_id)}

    async def attempt(rooms: set[str]) -> tuple[T, list[Message]]:
        # Among other rooms, the caller's may not be the first in the order of locking.
        opening = frame.opening(client_id or "") if rooms == own else ""
        transaction = services.database.transaction(
            caller.user_id, timeout=timeout, opening=opening
        )
        async with transaction as db:
            call = Call(services, db, caller)
            if opening:
                call.opened(client_id, is_plain=not transaction.opening_found)
            return await _run(call, rooms, body)

    return await _until_unhindered(services, attempt, own.union(rooms))


async def write_as_system(
    services: Services,
    body: Callable[[Work], Awaitable[T]],
    *,
    rooms: Iterable[str] = (),
    timeout: float = WORK_TIMEOUT,
) -> T:
    async def attempt(rooms: set[str]) -> tuple[T, list[Message]]:
        async with services.database.transaction(None, timeout=timeout) as db:
            return await _run(Work(services, db), rooms, body)

    return await _until_unhindered(services, attempt, set(rooms))


async def _run(
    work: W, rooms: set[str], body: Callable[[W], Awaitable[T]]
) -> tuple[T, list[Message]]:
    await work.lock(rooms)
    return await body(work), await work.log_events()


async def _until_unhindered(
    services: Services,
    attempt: Callable[[set[str]], Awaitable[tuple[T, list[Message]]]],
    rooms: set[str],
) -> T:
    # Each round starts with more rooms than the last, so this ends.
    while True:
        try:
            result, messages = await attempt(rooms)
        except RoomsBusy as busy:
            rooms = busy.rooms
        else:
            services.hub.publish(messages)
            return result
