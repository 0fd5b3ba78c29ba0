"""Runs a body in a transaction, and publishes what it announced only after the commit."""

from collections.abc import Awaitable, Callable, Iterable
from typing import TypeVar

from handlers.core.call import Call, Caller, RoomsBusy, Work
from handlers.core.services import Services
from rooms.names import user_room
from storage.postgres import WORK_TIMEOUT, Connection

T = TypeVar("T")
W = TypeVar("W", bound=Work)


async def read_as(services: Services, caller: Caller, body: Callable[[Call], Awaitable[T]]) -> T:
    async with services.database.transaction(caller.user_id, snapshot=True) as db:
        call = Call(services, db, caller)
        result = await body(call)
    services.hub.publish(await call.log_events())
    return result


async def write_as(
    services: Services,
    caller: Caller,
    body: Callable[[Call], Awaitable[T]],
    *,
    rooms: Iterable[str] = (),
    timeout: float = WORK_TIMEOUT,
) -> T:
    """Holds the caller's room throughout, so one user's writes never overlap on any node."""
    first = {user_room(caller.user_id), *rooms}
    return await _write(
        services, caller, lambda db: Call(services, db, caller), body, first, timeout
    )


async def write_as_system(
    services: Services,
    body: Callable[[Work], Awaitable[T]],
    *,
    rooms: Iterable[str] = (),
    timeout: float = WORK_TIMEOUT,
) -> T:
    return await _write(services, None, lambda db: Work(services, db), body, set(rooms), timeout)


async def _write(
    services: Services,
    caller: Caller | None,
    begin: Callable[[Connection], W],
    body: Callable[[W], Awaitable[T]],
    rooms: set[str],
    timeout: float,
) -> T:
    user_id = caller.user_id if caller else None
    # Each round starts with more rooms than the last, so this ends.
    while True:
        try:
            async with services.database.transaction(user_id, timeout=timeout) as db:
                work = begin(db)
                await work.lock(rooms)
                result = await body(work)
                messages = await work.log_events()
        except RoomsBusy as busy:
            rooms = busy.rooms
        else:
            services.hub.publish(messages)
            return result
