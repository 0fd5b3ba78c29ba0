"""What a handler is given: its transaction, and ways to tell others once that commits."""

import hashlib
from collections.abc import Awaitable, Callable, Collection, Iterable
from datetime import timedelta
from typing import NamedTuple, TypeVar
from uuid import UUID

import msgspec

from handlers.core.declare import EventType, Job
from handlers.core.facts import REACTIONS, Fact
from handlers.core.services import Services
from rooms.messages import EXPULSION, Expulsion, Message
from rooms.names import user_room
from storage import frame, guests, jobs, remembered, room_log
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, to_json
from storage.remembered import FirstResult
from storage.room_log import Announcement, Signal, lock_rank
from storage.schema import formats

R = TypeVar("R", bound=Record)
S = TypeVar("S", bound=msgspec.Struct)

canonical_json = msgspec.json.Encoder(order="sorted").encode


def fingerprint(operation: str, payload: bytes) -> bytes:
    """Tells a repeat of a write from another write under the same clientId."""
    return hashlib.blake2b(operation.encode() + payload, digest_size=16).digest()


class Caller(NamedTuple):
    user_id: UUID
    login_id: UUID


def on_behalf_of(user_id: UUID) -> Caller:
    """For background work that should see and do only what the user could. It has no login."""
    return Caller(user_id, UUID(int=0))


class RoomsBusy(Exception):
    """Waiting now could deadlock. The work starts over, taking these rooms first."""

    def __init__(self, rooms: set[str]) -> None:
        self.rooms = rooms


class Work:
    """A transaction with the owner's rights, as for signing in and for jobs."""

    def __init__(self, services: Services, db: Connection) -> None:
        self.services = services
        self.settings = services.settings
        self.db = db
        self._locked: set[str] = set()
        self._quoted: set[UUID] = set()
        self._announcements: list[Announcement] = []
        self._passing: list[Message] = []
        self._results: dict[str, FirstResult] = {}

    async def lock(self, rooms: Iterable[str]) -> None:
        """Holds rooms until the commit. Lock before checking access and before changing rows."""
        new = set(rooms) - self._locked
        if new and not await room_log.lock(self.db, new, wait=self._may_wait_for(new)):
            raise RoomsBusy(self._locked | new)
        self._locked |= new

    def _may_wait_for(self, rooms: set[str]) -> bool:
        return not self._locked or max(map(lock_rank, self._locked)) < min(map(lock_rank, rooms))

    def quote(self, *user_ids: UUID) -> None:
        """Notes whose content this work's events and result repeat, so erasure finds them."""
        self._quoted.update(user_ids)

    def announce(
        self,
        rooms: Iterable[str],
        event: EventType[R],
        data: R,
        *,
        subject: UUID | None = None,
        hidden_from: Collection[UUID] = (),
        quoting: list[UUID] | None = None,
    ) -> None:
        """Logs a durable event with the commit. `subject` is the id of the content in it.

        With `quoting`, it is erased with these users, and not with those whom the work quotes.
        """
        text, hidden = to_json(data), list(hidden_from) or None
        self._announcements += [
            Announcement(r, event.name, text, hidden, quoting, subject) for r in rooms
        ]

    def signal(
        self,
        rooms: Iterable[str],
        event: EventType[R],
        data: R,
        *,
        hidden_from: Collection[UUID] = (),
    ) -> None:
        """Tells the sockets that are there after the commit."""
        text, hidden = to_json(data), list(hidden_from) or None
        self._passing += [Signal(room, event.name, text, hidden) for room in rooms]

    def publish_on_commit(self, message: Message) -> None:
        self._passing.append(message)

    async def happened(self, fact: Fact) -> None:
        """Lets higher features react, now and in this transaction."""
        for react in REACTIONS[type(fact)]:
            await react(self, fact)

    async def require_finished_upgrade(self, what: str) -> None:
        """For what the previous release's nodes could not honour. `what` starts the message."""
        if not await formats.is_current(self.db):
            advice = "The server's operator turns it on with `spotter migrate --finish`."
            raise Refusal("forbidden", f"{what} is off until an upgrade is finished. {advice}")

    async def enqueue(
        self,
        job: Job[S],
        payload: S,
        *,
        delay: timedelta = timedelta(0),
        once: str | None = None,
        priority: int = 0,
    ) -> None:
        """The job exists only if this commits. `once` keeps a second one with that key out."""
        await jobs.enqueue(self.db, job.name, msgspec.json.encode(payload), delay, once, priority)

    async def review_access(
        self, reason: str, *, users: Collection[UUID] = (), rooms: Collection[str] = ()
    ) -> None:
        """Call after any change that may end access for these users, or to these rooms.

        Hold those users' rooms, or those rooms, first: joining takes the same locks.
        """
        for room, expelled in (await guests.expel(self.db, users, rooms)).items():
            data = to_json(Expulsion(set(expelled), reason))
            self._announcements.append(Announcement(room, EXPULSION, data, None, [], None))

    async def log_events(self) -> list[Message]:
        """The last step before the commit. Returns what to publish after it."""
        if not self._announcements and not self._results:
            return self._passing
        new = {announcement.room for announcement in self._announcements} - self._locked
        if new and not self._may_wait_for(new):
            await self.lock(new)
        quotes = list(self._quoted)
        quoting = [
            a._replace(quotes=quotes) if a.quotes is None else a for a in self._announcements
        ]
        return [*await frame.close(self.db, self._results.values(), quoting), *self._passing]


class Call(Work):
    """A transaction under row-level security, as the user who called."""

    def __init__(self, services: Services, db: Connection, caller: Caller) -> None:
        super().__init__(services, db)
        self.user_id, self.login_id = caller
        self.quote(self.user_id)
        # The content that the result is a copy of, for erasure. By default the result's `id`.
        self.subject: UUID | None = None
        self._unused_id: str | None = None
        self._is_active = False

    def opened(self, client_id: str | None, *, is_plain: bool) -> None:
        """Its transaction began by taking the caller's room.

        `is_plain` if that found the clientId unused, and the caller active.
        """
        self._locked.add(user_room(self.user_id))
        self._unused_id, self._is_active = client_id if is_plain else None, is_plain

    async def require_active(self) -> None:
        """For a write that may have waited in a queue while its user was banned."""
        if not self._is_active:
            await frame.require_active(self.db)

    async def once(
        self, client_id: str, digest: bytes, effect: Callable[[], Awaitable[Record]]
    ) -> str:
        """Runs `effect` unless this clientId has run before. Returns the first result as JSON."""
        if earlier := self._results.get(client_id):
            return earlier.repeat(digest)
        may_be_used = client_id != self._unused_id
        if may_be_used and (first := await remembered.recall(self.db, client_id, digest)):
            return first
        result = await effect()
        text, subject = to_json(result), self.subject or getattr(result, "id", None)
        self._results[client_id] = FirstResult(client_id, digest, text, list(self._quoted), subject)
        return text
