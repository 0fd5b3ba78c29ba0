"""One room on one node: puts its events in order and hands them to local sockets."""

import asyncio
from collections.abc import Callable
from functools import lru_cache

import msgspec

from rooms.messages import EXPULSION, Dismissal, Expulsion, Listener, Push
from storage.guests import Visit
from storage.room_log import Event, Signal

# Events kept while an earlier one is missing. Any more are read from the log later.
MAX_EARLY_EVENTS = 256


@lru_cache(maxsize=1)
def _read_expulsion(data: str) -> Expulsion:
    """Once for all sockets, or sending out a whole room would cost the square of its size."""
    return msgspec.json.decode(data, type=Expulsion)


class Subscription:
    """One socket's place in one room. `seq` is the last event that it was sent."""

    __slots__ = ("catching_up", "listener", "live", "room", "seq", "since", "visit")

    def __init__(self, room: "Room", listener: Listener, visit: Visit | None = None) -> None:
        self.room = room
        self.listener = listener
        # None in the user's own room.
        self.visit = visit
        self.seq = 0
        # What the join asked for.
        self.since: int | None = None
        # False until it has caught up with the room from the log.
        self.live = False
        self.catching_up: asyncio.Task[None] | None = None

    @property
    def active(self) -> bool:
        return self.room.subscriptions.get(self.listener) is self

    def reset(self, seq: int) -> None:
        self.seq = seq
        self.listener.push(Push.of("room:reset", room=self.room.name, seq=seq))


class Room:
    __slots__ = ("_early", "_expel", "head", "name", "seq", "subscriptions")

    def __init__(self, name: str, expel: Callable[[Subscription], None]) -> None:
        self.name = name
        self.subscriptions: dict[Listener, Subscription] = {}
        # The last event handed out, or None until the first joiner has read the position.
        self.seq: int | None = None
        # The highest seq known to be committed.
        self.head = 0
        self._early: dict[int, Event] = {}
        self._expel = expel

    @property
    def has_gap(self) -> bool:
        return self.seq is not None and self.head > self.seq

    def learn_position(self, seq: int) -> None:
        self.head = max(self.head, seq)
        if self.seq is None:
            self._continue_from(seq)

    def receive(self, event: Event) -> None:
        """Takes events in any order, any number of times."""
        if event.seq > self.head:
            self.head = event.seq
        if self.seq is not None and event.seq <= self.seq:
            return
        if self.seq == event.seq - 1:
            self._hand_out(event)
            if self._early:
                self._continue_from(event.seq)
        elif len(self._early) < MAX_EARLY_EVENTS:
            self._early[event.seq] = event

    def jump_to(self, seq: int) -> None:
        """Gives up on events that the log no longer has."""
        for subscription in self.subscriptions.values():
            if subscription.live and subscription.seq < seq:
                subscription.reset(seq)
        self._continue_from(seq)

    def signal(self, signal: Signal) -> None:
        push, hidden_from = Push(signal.name, signal.data), signal.hidden_from or ()
        for subscription in self.subscriptions.values():
            if subscription.live and subscription.listener.user_id not in hidden_from:
                subscription.listener.push(push)

    def dismiss(self, dismissal: Dismissal) -> None:
        for listener in list(self.subscriptions):
            if listener.login_id in dismissal.ids or listener.id in dismissal.ids:
                listener.dismiss(Push(dismissal.name, dismissal.data))

    def send(self, subscription: Subscription, event: Event, push: Push) -> None:
        """Sends one socket an event as that viewer may see it."""
        listener = subscription.listener
        subscription.seq = event.seq
        if event.name == EXPULSION and event.data:
            expulsion = _read_expulsion(event.data)
            if listener.user_id in expulsion.users:
                push = Push.of("room:closed", room=self.name, reason=expulsion.reason)
                self._expel(subscription)
        elif event.hidden_from and listener.user_id in event.hidden_from:
            push = Push.skipping(event)
        listener.push(push)

    def _hand_out(self, event: Event) -> None:
        seq = self.seq = event.seq
        push = Push.of_event(event)
        same_for_all = not event.hidden_from and event.name != EXPULSION
        for subscription in tuple(self.subscriptions.values()):
            # A socket's snapshot can be newer than what the room has handed out.
            if not subscription.live or subscription.seq >= seq:
                continue
            if same_for_all:
                subscription.seq = seq
                subscription.listener.push(push)
            else:
                self.send(subscription, event, push)

    def _continue_from(self, seq: int) -> None:
        self.seq = seq
        while event := self._early.pop(self.seq + 1, None):
            self._hand_out(event)
        self._early = {n: event for n, event in self._early.items() if n > self.seq}
