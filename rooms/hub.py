"""This node's rooms. The bus is the fast path; whatever it loses is read from the log."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from datetime import datetime
from itertools import chain, islice
from typing import Self

import structlog

from rooms import metrics
from rooms.background import every, in_background
from rooms.bus import Bus
from rooms.messages import EXPULSION, Listener, Message, Push
from rooms.room import Room, Subscription
from rooms.visits import Visits
from rooms.watch import Watch
from storage import room_log
from storage.errors import Refusal
from storage.guests import Visit
from storage.postgres import Database
from storage.redis import KeyStore
from storage.room_log import Event, Position, Signal

log = structlog.get_logger()

# Further behind than this, a snapshot is cheaper than a replay.
MAX_REPLAY = 10_000
ROOMS_PER_FILL = 200
ROOMS_PER_CHECK = 2000
# The longest that a lost publish goes unnoticed.
CHECK_INTERVAL = 3.0
# Two nodes' publishes often swap places. Waiting this long saves a query for each.
GAP_GRACE = 0.025
RETRY_PAUSE = 0.5


class Hub:
    def __init__(self, database: Database, keys: KeyStore) -> None:
        self.rooms: dict[str, Room] = {}
        self.bus = Bus(keys, self._receive)
        self.visits = Visits(database)
        self._database = database
        self._watch = Watch(
            database, keys.database, lambda: _positions(self.rooms.values()), self.bus.become
        )
        self._behind: set[Room] = set()
        self._fell_behind = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[Self]:
        checks = every(CHECK_INTERVAL, self.check_positions)
        async with (
            self._watch.running(),
            self.bus.running(),
            self.visits.running(),
            in_background(self._fill_gaps(), checks),
        ):
            yield self

    def publish(self, messages: Sequence[Message]) -> None:
        """Sends to every node's sockets. Call it only after the commit."""
        self.bus.publish(messages)
        self._receive(messages)

    async def subscribe(
        self, name: str, listener: Listener, visit: Visit | None = None
    ) -> Subscription:
        """Step one of joining. Read the room's position after this, then call `start`."""
        room = self.rooms.get(name)
        if room is None:
            room = self.rooms[name] = Room(name, self.unsubscribe)
        if earlier := room.subscriptions.get(listener):
            self._stop(earlier)
        subscription = room.subscriptions[listener] = Subscription(room, listener, visit)
        await self.bus.subscribe(name)
        return subscription

    async def starting_point(
        self, subscription: Subscription, head: int, access_since: datetime | None = None
    ) -> int | None:
        """The seq after which to replay, or None if the client must load a snapshot."""
        since = subscription.since
        if since is None or since == head:
            return head
        if not 0 < head - since <= MAX_REPLAY:
            return None
        position = Position(subscription.room.name, since)
        logged_at = await self._database.ask(room_log.next_event_times, position)
        if not logged_at or logged_at < (access_since or logged_at):
            return None
        if subscription.visit:
            # They are back, and the replay would send them out again.
            async with self._database.connection() as db:
                user_id = subscription.listener.user_id
                if await room_log.names_after(db, position, head, EXPULSION, user_id):
                    return None
        return since

    def start(
        self, subscription: Subscription, head: int, after: int | None, *, say_ready: bool = False
    ) -> None:
        """Step two: replays the events that follow `after`, then goes live."""
        if not subscription.active:
            return
        room = subscription.room
        room.learn_position(head)
        self._note_gap(room)
        if after is None:
            subscription.reset(head)
        else:
            subscription.seq = after
        if _is_caught_up(subscription, head):
            _go_live(subscription, say_ready)
        else:
            self._replay_later(subscription, head, say_ready)

    def unsubscribe(self, subscription: Subscription) -> None:
        if not subscription.active:
            return
        self._stop(subscription)
        room = subscription.room
        del room.subscriptions[subscription.listener]
        if not room.subscriptions:
            del self.rooms[room.name]
            self._behind.discard(room)
            self.bus.unsubscribe(room.name)

    async def check_positions(self) -> None:
        """Finds lost publishes that no later event has revealed."""
        rooms = list(self.rooms.values())
        for start in range(0, len(rooms), ROOMS_PER_CHECK):
            known = _positions(rooms[start : start + ROOMS_PER_CHECK])
            async with self._database.connection() as db:
                heads = await room_log.moved_on(db, known)
            for name, head in heads.items():
                if (room := self.rooms.get(name)) and room.seq is not None:
                    room.learn_position(head)
                    self._note_gap(room)

    def _stop(self, subscription: Subscription) -> None:
        subscription.live = False
        if subscription.catching_up:
            subscription.catching_up.cancel()
            subscription.catching_up = None
        if subscription.visit:
            self.visits.end(subscription.visit)

    def _receive(self, messages: Iterable[Message]) -> None:
        for message in messages:
            room = self.rooms.get(message.room)
            if room is None:
                continue
            if isinstance(message, Event):
                room.receive(message)
                self._note_gap(room)
            elif isinstance(message, Signal):
                room.signal(message)
            else:
                room.dismiss(message)

    def _note_gap(self, room: Room) -> None:
        if room.has_gap:
            self._behind.add(room)
            self._fell_behind.set()

    async def _fill_gaps(self) -> None:
        while await self._fell_behind.wait():
            await asyncio.sleep(GAP_GRACE)
            self._fell_behind.clear()
            waiting, self._behind = self._behind, set()
            try:
                while waiting := {r for r in waiting if r.has_gap and r.subscriptions}:
                    await self._fill(list(islice(waiting, ROOMS_PER_FILL)), waiting)
            except Exception as error:
                if not isinstance(error, Refusal):
                    log.exception("gap filling failed")
                await asyncio.sleep(RETRY_PAUSE)
                for room in waiting:
                    self._note_gap(room)

    async def _fill(self, rooms: list[Room], waiting: set[Room]) -> None:
        """Reads one page for each room, and takes it out of `waiting`."""
        known = _positions(rooms)
        heads = {room.name: room.head for room in rooms}
        async with self._database.connection() as db:
            pages = await room_log.pages_after(db, [Position(*entry) for entry in known.items()])
        by_name = {room.name: room for room in rooms}
        for event in chain(*pages):
            room = by_name[event.room]
            if room.seq == event.seq - 1:
                self._pace(room)
                room.receive(event)
                metrics.GAPS_FILLED.inc()
        for room in rooms:
            if room.seq == known[room.name]:
                room.jump_to(heads[room.name])
            waiting.discard(room)
            self._note_gap(room)

    def _pace(self, room: Room) -> None:
        """A backlog of our own making must not get a socket closed as slow."""
        for subscription in room.subscriptions.values():
            if subscription.live and subscription.listener.is_congested():
                subscription.live = False
                self._replay_later(subscription, room.head, say_ready=False)

    def _replay_later(self, subscription: Subscription, head: int, say_ready: bool) -> None:
        subscription.catching_up = asyncio.create_task(self._replay(subscription, head, say_ready))

    async def _replay(self, subscription: Subscription, head: int, say_ready: bool) -> None:
        room, listener = subscription.room, subscription.listener
        while not _is_caught_up(subscription, head):
            await listener.drained()
            committed, position = room.head, Position(room.name, subscription.seq)
            try:
                events = await self._database.ask(room_log.pages_after, position)
            except Refusal:
                await asyncio.sleep(RETRY_PAUSE)
                continue
            if not events:
                subscription.reset(committed)
            for event in events:
                if listener.is_congested():
                    await listener.drained()
                room.send(subscription, event, Push.of_event(event))
                if not subscription.active:
                    return
        subscription.catching_up = None
        _go_live(subscription, say_ready)


def _positions(rooms: Iterable[Room]) -> dict[str, int]:
    return {room.name: room.seq for room in rooms if room.seq is not None}


def _is_caught_up(subscription: Subscription, head: int) -> bool:
    return subscription.seq >= max(head, subscription.room.seq or 0)


def _go_live(subscription: Subscription, say_ready: bool) -> None:
    subscription.live = True
    if say_ready:
        listener = subscription.listener
        listener.push(Push.of("ready", userId=listener.user_id, seq=subscription.seq))
