"""Joining and leaving rooms, and the events that every room can send."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Annotated, Any, TypeVar, get_type_hints
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call, Caller
from handlers.core.declare import signal, socket_only
from handlers.core.fields import Empty, Payload, matching
from handlers.core.services import Services
from handlers.core.transactions import read_as, write_as
from rooms.messages import Listener, Push
from rooms.names import user_room
from rooms.room import Subscription
from storage import guests, room_log
from storage.accounts import logins
from storage.errors import Refusal
from storage.guests import Visit
from storage.records import Record, to_json

MAX_ROOMS_PER_SOCKET = 128

Seq = Annotated[int, Meta(ge=0)]
RoomName = Annotated[
    str,
    matching(r"^[a-z]{1,20}:[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$", "KIND:UUID"),
]
StateReader = Callable[[Call, UUID], Awaitable[Record]]
Reader = TypeVar("Reader", bound=StateReader)

ROOM_KINDS: dict[str, tuple[StateReader, type[Record]]] = {}


def room_state(kind: str) -> Callable[[Reader], Reader]:
    """Declares a kind of room by its snapshot. SQL marked `@room_access KIND` says who may join."""

    def declare(reader: Reader) -> Reader:
        ROOM_KINDS[kind] = reader, get_type_hints(reader)["return"]
        return reader

    return declare


class Ready(Record):
    user_id: UUID
    seq: int


class RoomPosition(Record):
    room: str
    seq: int


class RoomClosed(Record):
    room: str
    reason: str


signal("ready", Ready, "The replay of the user's room is over, and later events are live.")
signal("room:reset", RoomPosition, "What was missed cannot be replayed. Load a snapshot.")
signal("room:skip", RoomPosition, "Stands in for an event that is erased or not for this viewer.")
signal("room:closed", RoomClosed, "Access has ended, and nothing later arrives from this room.")


class Positions(Record):
    rooms: list[RoomPosition]


POSITIONS = signal(
    "room:positions",
    Positions,
    "On long-polling, the last seq that each room has sent.",
)


class Membership:
    """The rooms of one socket."""

    __slots__ = ("_left", "_listener", "_services", "_starting", "_subscriptions")

    def __init__(self, services: Services, listener: Listener) -> None:
        self._services = services
        self._listener = listener
        self._subscriptions: dict[str, Subscription] = {}
        self._starting: tuple[Subscription, int, int | None] | None = None
        self._left = False

    async def join_own_room(self, since: int | None) -> None:
        # Subscribing first means that a logout is either seen here or heard afterwards.
        room = user_room(self._listener.user_id)
        subscription = await self._subscribe(room)
        head = await self._services.database.ask(logins.room_positions, self._listener.login_id)
        if head is None:
            raise Refusal(
                "unauthenticated", "The ticket is invalid: its login has ended.", "ticket"
            )
        subscription.since = since
        after = await self._services.hub.starting_point(subscription, head)
        self._starting = subscription, head, after

    async def join(self, room: str, since: int | None) -> "Joined":
        kind, subject = room.split(":")
        if room == user_room(self._listener.user_id):
            raise _always_in_own_room()
        if kind not in ROOM_KINDS:
            raise _no_such_room()
        self._subscriptions = {name: s for name, s in self._subscriptions.items() if s.active}
        if room not in self._subscriptions and len(self._subscriptions) > MAX_ROOMS_PER_SOCKET:
            raise Refusal(
                "too_large", f"A socket joins {MAX_ROOMS_PER_SOCKET} rooms at most.", "room"
            )

        earlier = self._subscriptions.get(room)
        if earlier and since is not None and since == earlier.since:
            return Joined(earlier.room.head)  # A retry: the first join is replaying these events.

        async def enter(call: Call) -> datetime:
            if access_since := await guests.enter(call.db, visit):
                return access_since
            raise _no_such_room()

        async def snapshot(call: Call) -> Joined:
            # Only guests see a room's row, so an expulsion is either seen here or comes later.
            head = await room_log.position(call.db, room)
            if head is None:
                raise _no_such_room()
            read_state, _ = ROOM_KINDS[kind]
            return Joined(head, await read_state(call, UUID(subject)) if since is None else None)

        caller = Caller(self._listener.user_id, self._listener.login_id)
        visit = self._services.hub.visits.begin(caller.user_id, room)
        try:
            access_since = await write_as(self._services, caller, enter, rooms=[room])
        except BaseException:
            self._services.hub.visits.end(visit)
            raise
        subscription = await self._subscribe(room, visit)
        subscription.since = since
        try:
            joined = await read_as(self._services, caller, snapshot)
            after = await self._services.hub.starting_point(subscription, joined.seq, access_since)
        except BaseException:
            self.leave(room)
            raise
        self._starting = subscription, joined.seq, after
        return joined

    def start_delivery(self) -> None:
        """Call once the join has been answered, since its events must follow the answer."""
        if self._starting:
            (subscription, head, after), self._starting = self._starting, None
            is_own = subscription.room.name == user_room(self._listener.user_id)
            self._services.hub.start(subscription, head, after, say_ready=is_own)

    def positions(self) -> Push:
        live = (each for each in self._subscriptions.values() if each.live)
        rooms = [RoomPosition(each.room.name, each.seq) for each in live]
        return Push(POSITIONS.name, to_json(Positions(rooms)))

    def leave(self, room: str) -> None:
        if subscription := self._subscriptions.pop(room, None):
            self._services.hub.unsubscribe(subscription)

    def leave_all(self) -> None:
        self._left = True
        for room in list(self._subscriptions):
            self.leave(room)

    async def _subscribe(self, room: str, visit: Visit | None = None) -> Subscription:
        subscription = await self._services.hub.subscribe(room, self._listener, visit)
        self._subscriptions[room] = subscription
        if self._left:
            self.leave(room)
        return subscription


def _no_such_room() -> Refusal:
    return Refusal("not_found", "No such room.", "room")


def _always_in_own_room() -> Refusal:
    return Refusal("invalid", "A socket is always in its own user's room.", "room")


class JoinRoom(Payload):
    room: RoomName
    since: Seq | None = None


class Joined(Record, omit_defaults=True):
    seq: int
    state: Any = None


@socket_only("room:join")
async def join_room(membership: Membership, request: JoinRoom) -> Joined:
    """Follow a room. `state` is the room as of `seq`; with `since`, a replay comes instead."""
    return await membership.join(request.room.lower(), request.since)


class LeaveRoom(Payload):
    room: RoomName


@socket_only("room:leave")
async def leave_room(membership: Membership, request: LeaveRoom) -> Empty:
    """Stop following a room."""
    if request.room.startswith("user:"):
        raise _always_in_own_room()
    membership.leave(request.room.lower())
    return Empty()
