"""What a phone's owner does: chats, swipes, trains, and shuts others out for a while."""

import time
from collections import deque
from dataclasses import dataclass, field

from handlers.training.watching import MAX_CHEERS_EACH
from tests.chaos.floor import Floor
from tests.chaos.groups import Crew
from tests.chaos.meetups import Outing
from tests.chaos.parties import Lifting
from tests.support.world import new_id

IN_FLIGHT = 15


@dataclass(slots=True)
class Write:
    name: str
    payload: dict
    result: dict | None = None
    # Whom a swipe is about.
    target: str | None = None
    # True in the coaching's conversation, which a block closes.
    may_be_refused: bool = False
    # Refusals that are answers like any other. The log shows what took effect.
    may_get: tuple = ()
    queued_at: float = field(default_factory=time.time)
    answered_at: float | None = None


class Habits:
    """Where it can, a write carries its place in its sender's history as text or duration."""

    def __init__(self, random):
        self.random = random
        self.workout_id = new_id()
        self.exercise_id = self.deck = None
        # The other half of their coaching, and the conversation that the two have.
        self.counterpart_id = self.coaching_chat = None
        # The conversations of their matches, and the last number heard in any conversation.
        self.conversations, self.last_numbers = [], {}
        self.writes, self.outbox = [], deque()
        self.is_private = False
        # The write of a block, until its lifting is queued.
        self.block = None
        self.outing = Outing(self._queue)
        self.crew = Crew(self._queue, random, lambda: len(self.writes))
        self.lifting = Lifting(self._queue, self.workout_id)
        self.floor = Floor(self._queue)
        self._cheers = 0
        self._queue("workout:start", workoutId=self.workout_id, visibility="partners")

    def notice(self, name, data):
        self.lifting.notice(name)
        if name == "match:new":
            self.conversations.append(data["match"]["conversationId"])
        elif name == "chat:message":
            self.last_numbers[data["message"]["conversationId"]] = data["message"]["number"]

    def take_deck(self, deck, partner_id):
        self.deck = deck
        deck["cards"].sort(key=lambda card: card["targetId"] == partner_id)
        self._swipe("yes")

    def plan(self):
        # An ordinary write costs the servers several hot ones, so they are few.
        shares = {
            self._send: 54,
            self.log_set: 28,
            self._read: 10,
            self.crew.act: 6,
            self._swipe: 4 if self.deck["cards"] else 0,
            self._cheer: 0.6 if self._cheers < MAX_CHEERS_EACH else 0,
            self.outing.come_or_go: 3,
            self.lifting.come_or_go: 0.7 if self.lifting.is_in else 8,
            self.floor.ask_for_spot: 0.3,
            self.floor.claim_spot: 1,
            self.floor.join_challenge: 0.5,
            self._edit_workout: 0.2,
            self._toggle_privacy: 4 if self.is_private else 0.3,
            self._toggle_block: 4 if self.block else 0.2,
        }
        count = self.random.randint(1, IN_FLIGHT)
        for act in self.random.choices(list(shares), shares.values(), k=count):
            act()

    def let_everyone_back(self):
        self.crew.come_back()
        if self.is_private:
            self._toggle_privacy()
        if self.block:
            self._toggle_block()
        self.floor.join_challenge()

    def pick_conversation(self):
        if self.conversations and self.random.random() < 0.85:
            return self.random.choice(self.conversations)
        return self.coaching_chat

    def log_set(self):
        logged = {"exerciseId": self.exercise_id, "reps": 1, "durationS": len(self.writes)}
        self._queue("workout:log", workoutId=self.workout_id, **logged)

    def _send(self):
        conversation = self.pick_conversation()
        self._queue("chat:send", conversationId=conversation, body=str(len(self.writes)))

    def _read(self):
        conversation = self.pick_conversation()
        if last := self.last_numbers.get(conversation):
            # Some are stale, as a second device's would be.
            number = self.random.choice([last, last, self.random.randint(1, last)])
            self._queue("chat:read", conversationId=conversation, number=number)

    def _swipe(self, decision=None):
        if self.deck["cards"]:
            card, decision = self.deck["cards"].pop(), decision or self.random.choice(["yes", "no"])
            item = {"cardId": card["id"], "decision": decision, "clientId": new_id()}
            swipe = self._queue("deck:swipe", deckToken=self.deck["deckToken"], items=[item])
            swipe.target = card["targetId"]

    def _cheer(self):
        if self._cheers < MAX_CHEERS_EACH:
            self._cheers += 1
            self._queue("workout:cheer", workoutId=self.workout_id, text=str(len(self.writes)))

    def _edit_workout(self, **changes):
        notes = str(len(self.writes))
        self._queue("workout:update", workoutId=self.workout_id, notes=notes, **changes)

    def _toggle_privacy(self):
        self.is_private = not self.is_private
        self._edit_workout(visibility="private" if self.is_private else "partners")

    def _toggle_block(self):
        name = "user:unblock" if self.block else "user:block"
        write = self._queue(name, userId=self.counterpart_id)
        self.block = None if self.block else write

    def _queue(self, name, **payload):
        write = Write(name, {**payload, "clientId": new_id()})
        write.may_be_refused = payload.get("conversationId", "") == self.coaching_chat
        self.writes.append(write)
        self.outbox.append(write)
        return write
