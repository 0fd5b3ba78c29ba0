"""Runs an operation as its declaration says, whichever transport asked."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Self

from handlers.core.call import Call, Caller
from handlers.core.joining import ROOM_KINDS, Membership
from handlers.core.services import Services
from handlers.core.transactions import read_as, read_off_primary, write_as
from handlers.registry import OPERATIONS
from rooms.background import in_background
from rt.dispatch.committer import Committer
from rt.dispatch.failures import as_refusal
from rt.dispatch.requests import Answer, Request
from rt.load import Load
from storage import tracing
from storage.accounts import users
from storage.errors import Refusal, StartupError
from storage.records import Record, to_json
from storage.schema import definitions


class Dispatcher:
    def __init__(self, services: Services) -> None:
        _require_sql_functions()
        self.services = services
        self.load = Load()
        self.committer = Committer(services)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[Self]:
        async with self.committer.running(), in_background(self.load.watch_loop()):
            yield self

    async def run_handler(
        self, caller: Caller, request: Request, membership: Membership | None = None
    ) -> Answer:
        """It never raises."""
        if tracing.tracer:
            with tracing.tracer.inside(request.span()):
                return await self._answer(caller, request, membership)
        return await self._answer(caller, request, membership)

    async def _answer(
        self, caller: Caller, request: Request, membership: Membership | None
    ) -> Answer:
        operation = request.operation
        try:
            if request.fingerprint:
                write = partial(_write_once, request)
                return await write_as(self.services, caller, write, client_id=request.client_id)
            if operation.kind == "read":
                read = read_off_primary if operation.may_use_replica else read_as
                return to_json(await read(self.services, caller, partial(_handle, request)))
            if membership is None:
                raise Refusal("invalid", f"{operation.name} needs a socket.")
            assert operation.handler
            return to_json(await operation.handler(membership, request.payload))
        except Exception as error:
            return as_refusal(error, operation.name)


async def _write_once(request: Request, call: Call) -> str:
    await call.require_active()
    if request.client_id and request.fingerprint:
        effect = partial(_handle, request, call)
        return await call.once(request.client_id, request.fingerprint, effect)
    return to_json(await _handle(request, call))


async def _handle(request: Request, call: Call) -> Record:
    operation = request.operation
    if operation.roles is not None and await users.own_role(call.db) not in operation.roles:
        raise Refusal("forbidden", f"{operation.name} is for: {', '.join(operation.roles)}.")
    assert operation.handler
    return await operation.handler(call, request.payload)


def _require_sql_functions() -> None:
    hot = [name for name, each in OPERATIONS.items() if each.shortcut or not each.handler]
    for hook, names in (("hot_call", hot), ("room_access", ROOM_KINDS)):
        for name in set(names) - definitions.cases(hook).keys():
            raise StartupError(f"No function in storage/ is marked `-- @{hook} {name}`.")
