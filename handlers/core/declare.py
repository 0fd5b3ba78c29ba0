"""Declarations. Both transports, validation and the API reference follow from these."""

import inspect
from collections.abc import Awaitable, Callable, Collection, Coroutine
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, get_type_hints
from uuid import UUID

import msgspec

from handlers.core.fields import Payload
from handlers.core.services import Services
from handlers.core.settings import Settings
from storage.accounts.users import Role
from storage.records import Record

Kind = Literal["read", "write", "socket"]
# From a valid payload to what its SQL function takes, or to None if the handler must run.
Shortcut = Callable[[Services, UUID, Any], object]
NodeTask = Callable[[Services], Coroutine[object, object, None]]
Option = TypeVar("Option", bound=Callable[[Settings], object])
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
    # None for a hot call, whose body is a SQL function.
    handler: Callable[[Any, Any], Awaitable[Record]] | None = None
    # Who may call it. None means anyone who is signed in.
    roles: Collection[Role] | None = None
    shortcut: Shortcut | None = None
    # The field of a hot write's payload that settles its rooms, if one does.
    rooms_by: str | None = None
    may_use_replica: bool = False

    def __post_init__(self) -> None:
        if self.writes and "client_id" not in self.payload.__struct_fields__:
            raise TypeError(f"The payload of {self.name} must be a WritePayload")

    @property
    def writes(self) -> bool:
        return self.kind == "write"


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
    # None for the worker's usual number.
    attempts: Callable[[Settings], int] | None = None


@dataclass(frozen=True)
class Schedule:
    name: str
    cron: str
    run: Callable[[Any], Awaitable[None]]


OPERATIONS: dict[str, Operation] = {}
EVENTS: dict[str, EventType[Any]] = {}
JOBS: dict[str, Job[Any]] = {}
SCHEDULES: dict[str, Schedule] = {}
NODE_TASKS: list[NodeTask] = []
HOT_OPTIONS: dict[str, Callable[[Settings], object]] = {}


def read(
    name: str, *, roles: Collection[Role] | None = None, replica: bool = False
) -> Callable[[Handler], Handler]:
    """Runs in a read-only snapshot. It may send signals, unless it is offered to the `replica`."""
    return _operation(name, "read", roles, may_use_replica=replica)


def write(
    name: str,
    *,
    roles: Collection[Role] | None = None,
    shortcut: Shortcut | None = None,
    rooms_by: str | None = None,
) -> Callable[[Handler], Handler]:
    """Runs in a transaction that holds the caller's room, at most once for each clientId.

    It may be rolled back and run again, so it changes nothing outside the database. With a
    `shortcut`, the SQL function marked `@hot_call NAME` is tried first, in a shared commit.
    `rooms_by` is then as for `hot_write`.
    """
    if roles and shortcut:
        raise TypeError(f"The shortcut of {name} would not check its roles")
    return _operation(name, "write", roles, shortcut=shortcut, rooms_by=rooms_by)


def socket_only(name: str) -> Callable[[Handler], Handler]:
    """Acts on the calling socket, so HTTP does not offer it."""
    return _operation(name, "socket", None)


def hot_write(
    name: str, result: type[Record], *, rooms_by: str | None = None
) -> Callable[[type[P]], type[P]]:
    """Declares a payload whose write is the SQL function marked `@hot_call NAME`.

    `rooms_by` names a field whose value leads to the same rooms. A socket's next call with
    that value then saves looking them up.
    """
    return _hot(name, "write", result, rooms_by)


def hot_read(name: str, result: type[Record]) -> Callable[[type[P]], type[P]]:
    """As `hot_write`, for a function that holds no room and stores nothing. It may send signals."""
    return _hot(name, "read", result)


def hot_option(name: str) -> Callable[[Option], Option]:
    """A value that the functions of hot calls find in `options`, given the settings."""
    return lambda from_settings: _add(HOT_OPTIONS, name, from_settings)


def event(name: str, data: type[R], description: str) -> EventType[R]:
    """A durable event: logged with its write, delivered in order, replayed after a gap."""
    return _add(EVENTS, name, EventType(name, data, description, durable=True))


def signal(name: str, data: type[R], description: str) -> EventType[R]:
    """A passing event: whoever is not connected misses it."""
    return _add(EVENTS, name, EventType(name, data, description, durable=False))


def job(
    name: str, *, attempts: Callable[[Settings], int] | None = None
) -> Callable[[Callable[[Any, S], Awaitable[None]]], Job[S]]:
    """Background work, given the services and its payload. It runs at least once."""

    def declare(run: Callable[[Any, S], Awaitable[None]]) -> Job[S]:
        return _add(JOBS, name, Job(name, _signature(run)[0], run, attempts))

    return declare


def schedule(name: str, cron: str) -> Callable[[Step], Step]:
    """Runs on one worker of the cluster at these UTC times, given the services."""

    def declare(run: Step) -> Step:
        _add(SCHEDULES, name, Schedule(name, cron, run))
        return run

    return declare


def on_each_node(run: NodeTask) -> NodeTask:
    """Runs for as long as a node serves, given the services. For work on that node's own rooms."""
    NODE_TASKS.append(run)
    return run


def _hot(
    name: str, kind: Kind, result: type[Record], rooms_by: str | None = None
) -> Callable[[type[P]], type[P]]:
    def declare(payload: type[P]) -> type[P]:
        operation = Operation(name, kind, payload, result, _doc(payload), rooms_by=rooms_by)
        _add(OPERATIONS, name, operation)
        return payload

    return declare


def _operation(
    name: str, kind: Kind, roles: Collection[Role] | None, **particulars: Any
) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        payload, result = _signature(handler)
        operation = Operation(
            name, kind, payload, result, _doc(handler), handler, roles, **particulars
        )
        _add(OPERATIONS, name, operation)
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
