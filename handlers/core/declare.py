"""Declarations. Both transports, validation and the API reference follow from these."""

import inspect
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, get_type_hints

import msgspec

from handlers.core.fields import Payload, WritePayload
from storage.accounts.users import Role
from storage.records import Record

Kind = Literal["read", "write", "hot_write", "socket"]
Handler = TypeVar("Handler", bound=Callable[[Any, Any], Awaitable[Record]])
Step = TypeVar("Step", bound=Callable[[Any], Awaitable[None]])
P = TypeVar("P", bound=Payload)
R = TypeVar("R", bound=Record)
S = TypeVar("S", bound=msgspec.Struct)
T = TypeVar("T")


@dataclass(frozen=True)
class Operation:
    name: str
    kind: Kind
    payload: type[Payload]
    result: type[Record]
    description: str
    # None for a hot write, whose body is a SQL function.
    handler: Callable[[Any, Any], Awaitable[Record]] | None = None
    # Who may call it. None means anyone who is signed in.
    roles: Collection[Role] | None = None

    @property
    def writes(self) -> bool:
        return self.kind in ("write", "hot_write")


@dataclass(frozen=True)
class EventType(Generic[R]):
    name: str
    data: type[R]
    description: str
    # Durable events are logged, and carry `room` and `seq` besides their own fields.
    durable: bool


@dataclass(frozen=True)
class Job(Generic[S]):
    name: str
    payload: type[S]
    run: Callable[[Any, S], Awaitable[None]]


@dataclass(frozen=True)
class Schedule:
    name: str
    cron: str
    run: Callable[[Any], Awaitable[None]]


OPERATIONS: dict[str, Operation] = {}
EVENTS: dict[str, EventType[Any]] = {}
JOBS: dict[str, Job[Any]] = {}
SCHEDULES: dict[str, Schedule] = {}


def read(name: str, *, roles: Collection[Role] | None = None) -> Callable[[Handler], Handler]:
    """Runs in a read-only snapshot. It may send signals."""
    return _operation(name, "read", roles)


def write(name: str, *, roles: Collection[Role] | None = None) -> Callable[[Handler], Handler]:
    """Runs in a transaction that holds the caller's room, at most once for each clientId.

    It may be rolled back and run again, so it changes nothing outside the database.
    """
    return _operation(name, "write", roles)


def socket_only(name: str) -> Callable[[Handler], Handler]:
    """Acts on the calling socket, so HTTP does not offer it."""
    return _operation(name, "socket", None)


def hot_write(name: str, result: type[Record]) -> Callable[[type[P]], type[P]]:
    """Declares a payload whose write is a SQL function, run by run_hot_writes()."""

    def declare(payload: type[P]) -> type[P]:
        if "client_id" not in payload.__struct_fields__:
            raise TypeError(f"The payload of {name} must have a client_id")
        _add(OPERATIONS, name, Operation(name, "hot_write", payload, result, _doc(payload)))
        return payload

    return declare


def event(name: str, data: type[R], description: str) -> EventType[R]:
    """A durable event: logged with its write, delivered in order, replayed after a gap."""
    return _add(EVENTS, name, EventType(name, data, description, durable=True))


def signal(name: str, data: type[R], description: str) -> EventType[R]:
    """A passing event: whoever is not connected misses it."""
    return _add(EVENTS, name, EventType(name, data, description, durable=False))


def job(name: str) -> Callable[[Callable[[Any, S], Awaitable[None]]], Job[S]]:
    """Background work, given the services and its payload. It runs at least once."""

    def declare(run: Callable[[Any, S], Awaitable[None]]) -> Job[S]:
        return _add(JOBS, name, Job(name, _signature(run)[0], run))

    return declare


def schedule(name: str, cron: str) -> Callable[[Step], Step]:
    """Runs on one worker of the cluster at these UTC times, given the services."""

    def declare(run: Step) -> Step:
        _add(SCHEDULES, name, Schedule(name, cron, run))
        return run

    return declare


def _operation(
    name: str, kind: Kind, roles: Collection[Role] | None
) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        payload, result = _signature(handler)
        if kind == "write" and not issubclass(payload, WritePayload):
            raise TypeError(f"The payload of {name} must be a WritePayload")
        _add(
            OPERATIONS, name, Operation(name, kind, payload, result, _doc(handler), handler, roles)
        )
        return handler

    return declare


def _signature(function: Callable[..., object]) -> tuple[Any, Any]:
    _, payload, result = get_type_hints(function).values()
    return payload, result


def _doc(subject: object) -> str:
    return inspect.cleandoc(subject.__doc__ or "")


def _add(registry: dict[str, Any], name: str, declaration: T) -> T:
    if registry.setdefault(name, declaration) is not declaration:
        raise ValueError(f"{name} is declared twice")
    return declaration
