"""A phone that retries, counts events and resumes as phones must, and records all that happens."""

import asyncio
import time
from collections import Counter, defaultdict
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from rt.demo.phone import Phone
from rt.demo.socket import Refused
from tests.chaos.floor import SIGNALS
from tests.chaos.habits import Habits
from tests.chaos.socket import BROKEN, Socket

# Seconds. It doubles with each timeout, or a slow machine would do nothing but reconnect.
FIRST_PATIENCE, MOST_PATIENCE = 4, 32


class Heard(NamedTuple):
    """An event of a room, or the "snapshot" that a first join brings."""

    name: str
    data: dict
    at: float
    # Whether its socket had lost an answer to a poll by then.
    after_loss: bool


class ChaosPhone(Phone):
    def __init__(self, http, urls, kind, random, pause):
        super().__init__(http, urls[0])
        self.urls, self.kind, self.random, self.pause = urls, kind, random, pause
        self.habits = Habits(random)
        # The counterpart is their coach or their athlete. `watched` is whose workouts they follow.
        self.partner = self.stranger = self.counterpart = self.socket = None
        self.watched, self.board_room = [], None
        self.writing = True
        self.acknowledged = 0
        self.patience = FIRST_PATIENCE
        # For each room: what it took in the order of arrival, what came after a gap, the last seq.
        self.heard, self.dropped, self.positions = defaultdict(list), defaultdict(list), {}
        self.joined = set()
        # The room of each join that was let in, and when it was sent and answered.
        self.admissions = []
        # By (conversation, sender, typing): what it heard, and its own that were not refused.
        self.typing_heard, self.typing_sent = Counter(), Counter()
        self.seen = Counter()
        self.problems = []

    @property
    def room(self):
        return f"user:{self.user_id}"

    @property
    def workout_room(self):
        return f"workout:{self.habits.workout_id}"

    @property
    def followed(self):
        rooms = {self.habits.crew.room, *(athlete.workout_room for athlete in self.watched)}
        party = self.habits.lifting.room if self.habits.lifting.is_in else None
        return rooms | {self.habits.floor.challenge_room, self.board_room, party} - {None}

    async def live(self):
        while True:
            try:
                await self._use_one_socket()
            except Refused as refusal:
                await self._recover(refusal.error)
            except TimeoutError:
                self.patience = min(2 * self.patience, MOST_PATIENCE)
            except BROKEN:
                pass
            await asyncio.sleep(self.random.uniform(0.1, 1))

    def cut_off(self):
        if self.socket:
            self.socket.abort()

    def lose_acknowledgements(self):
        """Its next writes commit, but it never learns so."""
        if self.socket:
            self.socket.is_deaf = True

    async def _recover(self, error):
        if "expired. Refresh" in error["message"]:
            with suppress(Refused, *BROKEN):
                headers = {"x-refresh-token": self.refresh_token}
                self.keep(await self.request("POST", "/api/auth/refresh", headers=headers))
        # A wiped Redis forgets tickets, and a frozen node reads a proof too late.
        elif not error["retryable"] and error.get("field") != "ticket":
            self.problems.append(f"refused: {error}")

    async def _use_one_socket(self):
        self.url = self.random.choice(self.urls)
        self.socket, self.joined = Socket(self.http, self.url, self.kind, self._hear), set()
        try:
            async with asyncio.timeout(self.patience):
                since = self.positions.setdefault(self.room, 0)
                await self.socket.sign_in({"ticket": await self.ticket(), "since": since})
            await self._join(
                self.followed | self.random.choice([set(), {self.stranger.workout_room}])
            )
            while not self.socket.is_closed:
                await self._take_turn()
                await asyncio.sleep(self.random.uniform(0, 2 * self.pause))
        finally:
            await self.socket.close()

    async def _take_turn(self):
        habits = self.habits
        # It also knocks while it is shut out, so that joins race with the changes of access.
        if not self.writing or self.random.random() < 0.3:
            await self._join(self.followed)
        if habits.deck is None:
            [answer] = await self._call(("deck:get", {"size": 100}, None))
            if not answer["ok"]:
                raise Refused(answer["error"])
            habits.take_deck(answer["data"], self.partner.user_id)
        if self.writing and not habits.outbox:
            habits.plan()
        # What is refused for now stays in the outbox, and is sent again in order.
        calls = [(w.name, w.payload, partial(self._on_written, w)) for w in habits.outbox]
        if self.writing and self.random.random() < (0.8 if self._acknowledged_block() else 0.2):
            calls.insert(self.random.randint(0, len(calls)), self._typing())
            if habits.writes[0].result:  # Their workout has started.
                calls.append(self._pulse())
        await self._call(*calls or [("user_loggedin", {}, None)])  # That notices a dead connection.

    async def _call(self, *calls):
        async with asyncio.timeout(self.patience):
            return await self.socket.call(*calls)

    def _on_written(self, write, answer):
        if answer["ok"]:
            write.result = answer["data"]
            self.acknowledged += 1
            self.patience = max(FIRST_PATIENCE, 0.9 * self.patience)
        elif answer["error"]["retryable"]:
            return
        elif answer["error"]["code"] not in write.may_get + ("not_found",) * write.may_be_refused:
            self.problems.append(f"refused: {write.name}: {answer['error']}")
        write.answered_at = time.time()
        self.habits.outbox.remove(write)

    def _acknowledged_block(self):
        blocks = (self.habits.block, self.counterpart.habits.block)
        return next((block for block in blocks if block and block.result is not None), None)

    def _typing(self):
        """Typing has no id, so `typing: false` is kept for what is sent in spite of a block."""
        block, chat = self._acknowledged_block(), self.habits.coaching_chat
        conversation = chat if block else self.habits.pick_conversation()
        key = conversation, self.user_id, not block
        self.typing_sent[key] += 1

        def on_answer(answer):
            if answer["ok"]:
                if block and (block is self.habits.block or block is self.counterpart.habits.block):
                    self.problems.append(f"leaked: typing by {self.user_id} passed a block")
            elif (answer["error"]["code"], conversation) == ("not_found", chat):
                self.typing_sent[key] -= 1
                self.seen["typing stopped by a block"] += 1
            elif not answer["error"]["retryable"]:
                self.problems.append(f"refused: chat:typing: {answer['error']}")

        return "chat:typing", {"conversationId": conversation, "typing": not block}, on_answer

    def _pulse(self):
        block, floor = self._acknowledged_block(), self.habits.floor
        bpm = floor.next_pulse()

        def on_answer(answer):
            if not answer["ok"] and not answer["error"]["retryable"]:
                self.problems.append(f"refused: workout:pulse: {answer['error']}")
            if block and (block is self.habits.block or block is self.counterpart.habits.block):
                floor.pulses_behind_block.add(bpm)

        return "workout:pulse", {"workoutId": self.habits.workout_id, "bpm": bpm}, on_answer

    async def _join(self, rooms):
        for room in sorted(rooms - self.joined):
            request = {"room": room, "since": self.positions.get(room)}
            on_answer = partial(self._on_joined, room, request["since"], time.time())
            [answer] = await self._call(("room:join", request, on_answer))
            if not answer["ok"] and answer["error"]["code"] != "not_found":
                raise Refused(answer["error"])

    def _on_joined(self, room, since, sent_at, answer):
        if answer["ok"]:
            self.joined.add(room)
            self.admissions.append((room, sent_at, time.time()))
            if since is None:
                self._hear("snapshot", {"room": room, "seq": answer["data"]["seq"]})

    def _hear(self, name, data):
        if name == "chat:typing":
            self.typing_heard[data["conversationId"], data["userId"], data["typing"]] += 1
        elif name in SIGNALS:
            self.seen[name] += 1
            self.habits.floor.notice(name, data)
        elif name == "room:positions":
            self._compare_positions({each["room"]: each["seq"] for each in data["rooms"]})
        elif room := data.get("room"):
            heard = Heard(name, data, time.time(), self.socket.transport.has_lost_an_answer)
            if name == "room:closed":
                self.joined.discard(room)
            elif name in ("snapshot", "room:reset") or data["seq"] <= self._position(room) + 1:
                self.positions[room] = data["seq"]
            else:
                self.dropped[room].append(heard)
                self._resume(room, "a seq")
                return
            self.heard[room].append(heard)
            self.habits.notice(name, data)

    def _position(self, room):
        return self.positions.get(room, 0)

    def _compare_positions(self, sent):
        self.seen["room:positions"] += 1
        if behind := [room for room, seq in sent.items() if seq > self._position(room)]:
            self._resume(behind[0], "room:positions")
        # room:closed has no seq, so only the room's absence here shows that it was lost.
        elif self.socket.transport.has_lost_an_answer and (gone := self.joined - sent.keys()):
            self._resume(gone.pop(), "a missing room")

    def _resume(self, room, sign):
        if self.socket.transport.has_lost_an_answer:
            self.seen[f"lost answers shown by {sign}"] += 1
        else:
            place = f"after event {self._position(room)} of {room}"
            self.problems.append(f"gap: {self.user_id} lost no answer, but {sign} jumped {place}")
        self.socket.abort()
