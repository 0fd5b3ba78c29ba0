"""A phone that chats, swipes and logs sets, retries as phones do, and records all that happens."""

import asyncio
from collections import deque
from contextlib import suppress
from dataclasses import dataclass

import aiohttp

from rt.demo.phone import Phone
from rt.demo.socket import Refused, Socket
from tests.support.world import new_id

IN_FLIGHT = 5
# Seconds. It doubles with each timeout, or a slow machine would do nothing but reconnect.
FIRST_PATIENCE, MOST_PATIENCE = 4, 32


@dataclass
class Write:
    name: str
    payload: dict
    result: dict | None = None
    # Whom a swipe is about.
    target: str | None = None


class RecordingSocket(Socket):
    def __init__(self, websocket, phone):
        self.phone = phone
        self.deaf = False
        super().__init__(websocket)

    def _receive(self, kind, ack_id, data):
        if self.deaf:
            return
        if kind == "2":
            self.phone.record(*data)
        else:
            super()._receive(kind, ack_id, data)


class ChaosPhone(Phone):
    def __init__(self, http, urls, random, pause):
        super().__init__(http, urls[0])
        self.urls, self.random, self.pause = urls, random, pause
        self.workout_id = new_id()
        self.partner = self.stranger = self.socket = self.exercise_id = self.deck = None
        self.writing = True
        self.patience = FIRST_PATIENCE
        self.writes = []
        self.outbox = deque()
        self.conversations = []
        # For each room, every (seq, name, data) in the order of arrival, and the last seq.
        self.heard = {}
        self.positions = {}
        self.surprises = []

    def record(self, name, data):
        if "seq" in data and "room" in data:
            self.heard.setdefault(data["room"], []).append((data["seq"], name, data))
            self.positions[data["room"]] = data["seq"]
        if name == "match:new":
            self.conversations.append(data["match"]["conversationId"])

    async def live(self):
        self._queue("workout:start", workoutId=self.workout_id, visibility="partners")
        while True:
            try:
                await self._use_one_socket()
            except Refused as refusal:
                await self._recover(refusal.error)
            except TimeoutError:
                self.patience = min(2 * self.patience, MOST_PATIENCE)
            except (aiohttp.ClientError, OSError):
                pass
            finally:
                self.cut_off()
            await asyncio.sleep(self.random.uniform(0.1, 1))

    def cut_off(self):
        if self.socket:
            self.socket.deaf = True
            self._transport().abort()
            self.socket = None

    def lose_acknowledgements(self):
        """Its next writes commit, but it never learns so."""
        if self.socket:
            self.socket.deaf = True

    def stop_reading(self):
        if self.socket and not self._transport().is_closing():
            self._transport().pause_reading()

    def _transport(self):
        return self.socket.websocket._writer.transport

    async def _recover(self, error):
        if "expired. Refresh" in error["message"]:
            with suppress(Refused, aiohttp.ClientError, OSError):
                headers = {"x-refresh-token": self.refresh_token}
                self.keep(await self.request("POST", "/api/auth/refresh", headers=headers))
        # A wiped Redis forgets tickets, and a frozen node reads a proof too late.
        elif not error["retryable"] and error.get("field") != "ticket":
            self.surprises.append(error)

    async def _use_one_socket(self):
        self.url = self.random.choice(self.urls)
        async with asyncio.timeout(self.patience):
            ticket = await self.ticket()
            socket = self.socket = RecordingSocket(await self.open_websocket(), self)
            since = self.positions.get(f"user:{self.user_id}", 0)
            await socket.sign_in({"ticket": ticket, "since": since})
        watching = False
        while not socket.closed.is_set():
            if not watching and self.conversations:
                watching = await self._watch(socket)
            if self.writing and not self.outbox:
                await self._plan(socket)
            if self.outbox:
                await self._send_outbox(socket)
            elif not self.writing:
                await self._call(socket, "user_loggedin")  # Notices a dead connection.
            await asyncio.sleep(self.random.uniform(0, 2 * self.pause))

    async def _call(self, socket, name, **payload):
        return await asyncio.wait_for(socket.call(name, **payload), self.patience)

    async def _watch(self, socket):
        """Joins the partner's workout, and tries a stranger's."""
        for other in (self.stranger, self.partner):
            room = f"workout:{other.workout_id}"
            try:
                since = self.positions.get(room)
                joined = await self._call(socket, "room:join", room=room, since=since)
            except Refused as refusal:
                if refusal.error["code"] != "not_found":
                    raise
            else:
                if since is None and room not in self.heard:
                    self.positions[room] = joined["seq"]
                    self.heard[room] = [(joined["seq"], "snapshot", {})]
                elif since is None:  # Events that followed the answer were recorded first.
                    self.heard[room].insert(0, (joined["seq"], "snapshot", {}))
                return other is self.partner
        return False

    async def _plan(self, socket):
        if self.deck is None:
            self.deck = await self._call(socket, "deck:get", size=100)
            self.deck["cards"].sort(key=lambda card: card["targetId"] == self.partner.user_id)
            self._swipe("yes")
        for _ in range(self.random.randint(1, IN_FLIGHT)):
            choice, number = self.random.random(), len(self.writes)
            if choice < 0.05 and self.deck["cards"]:
                self._swipe(self.random.choice(["yes", "no"]))
            elif choice < 0.7 and self.conversations:
                conversation = self.random.choice(self.conversations)
                self._queue("chat:send", conversationId=conversation, body=str(number))
            else:
                logged = {"exerciseId": self.exercise_id, "reps": 1, "durationS": number}
                self._queue("workout:log", workoutId=self.workout_id, **logged)

    def _swipe(self, decision):
        card = self.deck["cards"].pop()
        item = {"cardId": card["id"], "decision": decision, "clientId": new_id()}
        self._queue("deck:swipe", deckToken=self.deck["deckToken"], items=[item])
        self.writes[-1].target = card["targetId"]

    def _queue(self, name, **payload):
        write = Write(name, {**payload, "clientId": new_id()})
        self.writes.append(write)
        self.outbox.append(write)

    async def _send_outbox(self, socket):
        """Sends several without waiting. What is refused stays, and is sent again in order."""
        sending = list(self.outbox)
        acks = [await socket.emit(write.name, write.payload) for write in sending]
        async with asyncio.timeout(self.patience):
            for write, ack in zip(sending, acks, strict=True):
                answer = await ack
                if answer["ok"]:
                    write.result = answer["data"]
                    self.patience = max(FIRST_PATIENCE, 0.9 * self.patience)
                elif answer["error"]["retryable"]:
                    continue
                else:
                    self.surprises.append(answer["error"])
                self.outbox.remove(write)
