"""What travels to a room, and what a room needs of a socket."""

from typing import Protocol
from uuid import UUID

import msgspec

from storage.room_log import Event, Signal

# Logged when someone's access ends. They hear room:closed, and everyone else room:skip.
EXPULSION = "room:expelled"


class Expulsion(msgspec.Struct):
    users: set[UUID]
    reason: str


class Dismissal(msgspec.Struct, array_like=True, tag=2, gc=False):
    """Last words for the sockets of a room with one of these login or socket ids."""

    room: str
    name: str
    data: str
    ids: list[UUID]


Message = Event | Signal | Dismissal


class Push:
    """An event on its way to sockets, encoded once for each wire format that asks."""

    __slots__ = ("data", "encoded", "name")

    def __init__(self, name: str, data: str) -> None:
        self.name = name
        self.data = data
        self.encoded: dict[object, bytes] = {}

    @classmethod
    def of(cls, name: str, **fields: object) -> "Push":
        return cls(name, msgspec.json.encode(fields).decode())

    @classmethod
    def of_event(cls, event: Event) -> "Push":
        if event.data is None or event.name == EXPULSION:
            return cls.skipping(event)
        rest = "}" if event.data == "{}" else "," + event.data[1:]
        return cls(event.name, f'{{"room":"{event.room}","seq":{event.seq}{rest}')

    @classmethod
    def skipping(cls, event: Event) -> "Push":
        return cls.of("room:skip", room=event.room, seq=event.seq)


class Listener(Protocol):
    """A signed-in socket."""

    id: UUID
    user_id: UUID
    login_id: UUID

    def push(self, push: Push) -> None:
        """Queues the event and returns at once."""

    def dismiss(self, last_words: Push) -> None:
        """Sends the event, then closes the socket in a way that stops it from reconnecting."""

    def is_congested(self) -> bool:
        """Whether enough is waiting to be sent that a replay should pause."""

    async def drained(self) -> None:
        """Returns once the socket is not congested, or is closed."""
