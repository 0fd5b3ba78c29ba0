"""Sends `challenge:standings`. Each node looks after the rooms that it has sockets in.

It asks Postgres what has moved, so a set has nothing to announce, and a lost publish loses nothing.
"""

import asyncio
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from uuid import UUID

from handlers.challenges.board import Board, Glance
from handlers.core.declare import on_each_node, signal
from handlers.core.services import Services
from rooms.background import every
from rooms.messages import Push
from rooms.room import Room, Subscription
from storage.challenges import watching
from storage.challenges.challenges import ROOM_PREFIX
from storage.challenges.standings import ChallengePlace
from storage.challenges.watching import Pulse
from storage.postgres import Connection
from storage.records import Record, to_json

INTERVAL = 1.0
# Then other sockets' calls get a turn of the loop.
VIEWERS_AT_ONCE = 200


class LiveStandings(Record):
    challenge_id: UUID
    # The leaders.
    standings: list[ChallengePlace]
    # None unless the viewer has joined.
    me: ChallengePlace | None
    member_count: int


STANDINGS = signal(
    "challenge:standings",
    LiveStandings,
    "The leaders or the viewer's own place have changed. It comes once a second at most.",
)

# What joins have shown since the last round, by room and login. None if they differ.
Snapshots = dict[tuple[str, UUID], Glance | None]
_snapshots: Snapshots = {}


def note_snapshot(room: str, login_id: UUID, shown: Glance) -> None:
    """So that the socket is not sent what it has just loaded."""
    if _snapshots.setdefault((room, login_id), shown) != shown:
        _snapshots[room, login_id] = None


@dataclass(slots=True)
class Viewer:
    user: str
    shown: Glance | None = None
    # With whom they have a block. None until that has been read.
    apart: Collection[str] | None = None


class Watched:
    """One challenge's room on this node."""

    def __init__(self, room: Room) -> None:
        self.room = room
        self.id = room.name.removeprefix(ROOM_PREFIX)
        self.pulse = Pulse("", {})
        self.board = Board({})
        self.viewers: dict[Subscription, Viewer] = {}
        # Those who may have something new to hear.
        self.due: set[Subscription] = set()

    def take_attendance(self, snapshots: Snapshots) -> list[Subscription]:
        """Returns those who are still joining: their snapshot may be newer than this round."""
        present = set(self.room.subscriptions.values())
        for gone in self.viewers.keys() - present:
            del self.viewers[gone]
            self.due.discard(gone)
        for new in present - self.viewers.keys():
            self.viewers[new] = Viewer(str(new.listener.user_id))
            self.due.add(new)
        for each in self.due:
            if each.since is None and (viewer := self.viewers[each]).shown is None:
                viewer.shown = snapshots.get((self.room.name, each.listener.login_id))
        return [each for each in self.due if not each.live]

    def start_over(self, board: Board) -> None:
        self.board = board
        self.due = set(self.viewers)
        for viewer in self.viewers.values():
            viewer.apart = None

    async def tell(self, waiting: Collection[Subscription]) -> None:
        challenge_id = UUID(self.id)
        for count, subscription in enumerate(self.due.difference(waiting), 1):
            if count % VIEWERS_AT_ONCE == 0:
                await asyncio.sleep(0)
            viewer, listener = self.viewers[subscription], subscription.listener
            if not subscription.live or viewer.apart is None or listener.is_congested():
                continue
            self.due.discard(subscription)
            glance = self.board.glance(listener.user_id, viewer.user, viewer.apart)
            if glance != viewer.shown:
                viewer.shown = glance
                listener.push(Push(STANDINGS.name, to_json(LiveStandings(challenge_id, *glance))))


class Watcher:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._watched: dict[Room, Watched] = {}

    async def round(self) -> None:
        snapshots = _snapshots.copy()
        _snapshots.clear()
        rooms = self._services.hub.rooms
        self._watched = {
            room: self._watched.get(room) or Watched(room)
            for name, room in rooms.items()
            if name.startswith(ROOM_PREFIX)
        }
        if not self._watched:
            return
        joining = {each: each.take_attendance(snapshots) for each in self._watched.values()}
        async with self._services.database.connection() as db:
            found = await _follow_values(db, {each.id: each for each in joining})
            await _read_blocks(db, found)
        for each in found:
            if each.due:
                await each.tell(joining[each])


async def _follow_values(db: Connection, watched: Mapping[str, Watched]) -> list[Watched]:
    """Returns those that still exist. Pulses are read first, so no change falls between the two."""
    pulses = await watching.pulses(db, list(watched))
    outdated = {key for key, now in pulses.items() if now.version != watched[key].pulse.version}
    moved = [
        (key, user)
        for key, now in pulses.items()
        if key not in outdated
        for user, _ in now.marks.items() - watched[key].pulse.marks.items()
    ]
    if outdated:
        for key, values in (await watching.all_values(db, outdated)).items():
            watched[key].start_over(Board(values))
    if moved:
        for key, values in (await watching.some_values(db, moved)).items():
            if watched[key].board.update(values):
                watched[key].due = set(watched[key].viewers)
    for key, now in pulses.items():
        watched[key].pulse = now
    return [watched[key] for key in pulses]


async def _read_blocks(db: Connection, watched: Collection[Watched]) -> None:
    due = (each.viewers[subscription] for each in watched for subscription in each.due)
    if viewers := [viewer for viewer in due if viewer.apart is None]:
        apart = await watching.kept_apart(db, {viewer.user for viewer in viewers})
        for viewer in viewers:
            viewer.apart = apart.get(viewer.user, ())


@on_each_node
async def send_standings(services: Services) -> None:
    await every(INTERVAL, Watcher(services).round)
