"""Runs an operation as its declaration says, whichever transport asked."""

import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from functools import partial
from typing import NamedTuple, Self

import msgspec

from handlers.core.call import Call, Caller, canonical_json, fingerprint
from handlers.core.declare import Operation
from handlers.core.fields import Payload, WritePayload
from handlers.core.joining import Membership
from handlers.core.services import Services
from handlers.core.transactions import read_as, write_as
from handlers.registry import OPERATIONS
from rooms.background import in_background
from rt import metrics
from rt.dispatch.committer import Answer, Committer
from rt.dispatch.failures import as_refusal
from rt.dispatch.validation import quotable, validate
from rt.load import Load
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
    try:
        payload = validate(raw, operation.payload)
    except Refusal as refusal:
        metrics.ERRORS.labels(operation.name, refusal.code).inc()
        raise
    if not operation.writes:
        return Request(operation, payload)
    json = canonical_json(payload)
    return Request(operation, payload, json, fingerprint(operation.name, json))


class Dispatcher:
    def __init__(self, services: Services) -> None:
        self.services = services
        self.load = Load()
        self._committer = Committer(services)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[Self]:
        async with self._committer.running(), in_background(self.load.watch_loop()):
            yield self

    async def commit_together(self, caller: Caller, requests: Sequence[Request]) -> list[Answer]:
        """Runs hot writes in the order given."""
        began = time.monotonic()
        writes = [
            HotWrite(r.operation.name, caller.user_id, msgspec.Raw(r.json), r.fingerprint)
            for r in requests
        ]
        answers = await self._committer.submit(writes)
        for request, answer in zip(requests, answers, strict=True):
            _count(request, answer, began)
        return answers

    async def run(
        self, caller: Caller, request: Request, membership: Membership | None = None
    ) -> Answer:
        """The result as JSON, or the refusal. It never raises."""
        if request.operation.kind == "hot_write":
            return (await self.commit_together(caller, [request]))[0]
        began = time.monotonic()
        try:
            answer: Answer = await self._run(caller, request, membership)
        except Exception as error:
            answer = as_refusal(error, request.operation.name)
        _count(request, answer, began)
        return answer

    async def _run(self, caller: Caller, request: Request, membership: Membership | None) -> str:
        operation = request.operation
        if operation.kind == "write":
            return await write_as(self.services, caller, partial(_write_once, request))
        if operation.kind == "read":
            return to_json(await read_as(self.services, caller, partial(_handle, request)))
        if membership is None:
            raise Refusal("invalid", f"{operation.name} needs a socket.")
        assert operation.handler
        return to_json(await operation.handler(membership, request.payload))


def _count(request: Request, answer: Answer, began: float) -> None:
    metrics.latency(request.operation.name).observe(time.monotonic() - began)
    if isinstance(answer, Refusal):
        metrics.ERRORS.labels(request.operation.name, answer.code).inc()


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
