"""Runs an operation as its declaration says, whichever transport asked."""

from collections.abc import Awaitable, Sequence
from functools import partial
from typing import NamedTuple

import msgspec

from handlers.core.call import Call, Caller, canonical_json, fingerprint
from handlers.core.declare import Operation
from handlers.core.fields import Payload, WritePayload
from handlers.core.joining import Membership
from handlers.core.services import Services
from handlers.core.transactions import read_as, write_as
from handlers.registry import OPERATIONS
from rt.dispatch.committer import Answer, Committer
from rt.dispatch.failures import as_refusal
from rt.dispatch.validation import quotable, validate
from storage.accounts import users
from storage.errors import Refusal
from storage.hot_writes import HotWrite
from storage.records import Record, to_json


class Request(NamedTuple):
    """A valid call. Writes also carry their canonical JSON and its fingerprint."""

    operation: Operation
    payload: Payload
    json: bytes = b""
    fingerprint: bytes = b""


def find_operation(name: str) -> Operation:
    if operation := OPERATIONS.get(name):
        return operation
    raise Refusal("not_found", f"There is no operation named {quotable(name)}.")


def prepare(operation: Operation, raw: object) -> Request:
    payload = validate(raw, operation.payload)
    if not operation.writes:
        return Request(operation, payload)
    json = canonical_json(payload)
    return Request(operation, payload, json, fingerprint(operation.name, json))


class Dispatcher:
    def __init__(self, services: Services) -> None:
        self.services = services
        self.committer = Committer(services)

    def commit_together(
        self, caller: Caller, requests: Sequence[Request]
    ) -> Awaitable[list[Answer]]:
        """Runs hot writes in the order given."""
        writes = [
            HotWrite(r.operation.name, caller.user_id, msgspec.Raw(r.json), r.fingerprint)
            for r in requests
        ]
        return self.committer.submit(writes)

    async def run(
        self, caller: Caller, request: Request, membership: Membership | None = None
    ) -> Answer:
        """The result as JSON, or the refusal. It never raises."""
        operation = request.operation
        try:
            if operation.handler is None:
                return (await self.commit_together(caller, [request]))[0]
            if operation.kind == "write":
                return await write_as(self.services, caller, partial(_write_once, request))
            if operation.kind == "read":
                return to_json(await read_as(self.services, caller, partial(_handle, request)))
            if membership is None:
                raise Refusal("invalid", f"{operation.name} needs a socket.")
            return to_json(await operation.handler(membership, request.payload))
        except Exception as error:
            return as_refusal(error, operation.name)


async def _write_once(request: Request, call: Call) -> str:
    assert isinstance(request.payload, WritePayload)
    if client_id := request.payload.client_id:
        return await call.once(client_id, request.fingerprint, partial(_handle, request, call))
    return to_json(await _handle(request, call))


async def _handle(request: Request, call: Call) -> Record:
    operation = request.operation
    if operation.roles is not None and await users.own_role(call.db) not in operation.roles:
        raise Refusal("forbidden", f"{operation.name} is for: {', '.join(operation.roles)}.")
    assert operation.handler
    return await operation.handler(call, request.payload)
