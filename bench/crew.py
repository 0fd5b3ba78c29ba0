"""A group whose members are all connected and follow its room."""

import asyncio
import time
from collections import Counter
from collections.abc import Sequence
from random import Random
from uuid import uuid4

from bench.arena import Person
from bench.client import Client
from bench.traffic import TEXT

# One member in this many blocks another.
BLOCKING = 50
PATIENCE = 60


def _blocks(size: int) -> list[tuple[int, int]]:
    """Who blocks whom, by their places. None is among the first three."""
    return [(place, place + 2) for place in range(3, size - 2, BLOCKING)]


async def make_blocks(people: Sequence[Person], clients: Sequence[Client]) -> None:
    for place, other in _blocks(len(people)):
        await clients[place].ask("user:block", {"userId": str(people[other].login.user_id)})


async def make_group(clients: Sequence[Client]) -> str:
    """Returns its id."""
    group = await clients[0].ask("group:create", {"name": "Crew", "open": True})
    for client in clients[1:]:
        await client.ask("group:join", {"groupId": group["id"]})
    return str(group["id"])


class Crew:
    """It does one thing at a time, and fails unless exactly the right number of members hear it."""

    def __init__(self, group_id: str, clients: Sequence[Client]) -> None:
        self.size = len(clients)
        self.heard: Counter[bytes] = Counter()
        self._id, self._clients = group_id, clients
        self._apart = Counter(place for block in _blocks(self.size) for place in block)
        self._random = Random(0)
        self._due: Counter[bytes] = Counter()
        self._awaited = b""
        self._all_arrived = asyncio.Event()

    async def follow(self) -> None:
        """Only the first asks for a snapshot."""
        room = {"room": f"group:{self._id}"}
        since = (await self._clients[0].ask("room:join", room)).get("seq")
        for client in self._clients[1:]:
            await client.ask("room:join", room | {"since": since})

    def listen(self) -> None:
        """Crews share sockets, and take them over for their turn."""
        for client in self._clients:
            client.on_event = self._on_event

    async def say(self, place: int | None = None) -> int:
        """From any member, unless one is named. Returns the message's number."""
        place = self._random.randrange(self.size) if place is None else place
        self._expect(b"chat:message", self.size - self._apart[place])
        number = await self._write(place, "chat:send", body=TEXT.decode())
        await self._hear()
        return number

    async def chat(self, messages: int, rate: float) -> None:
        """A late message waits for the one before, so that no two share a commit or a packet."""
        began = time.perf_counter()
        for sent in range(1, messages + 1):
            await self.say()
            await asyncio.sleep(max(0, began + sent / rate - time.perf_counter()))

    async def read(self, number: int) -> None:
        """One member after another, so that a large group gains nothing from shared commits."""
        for place in range(self.size):
            await self._write(place, "chat:read", number=number)

    async def settle(self) -> None:
        """Returns once all have heard what came before."""
        self._expect(b"chat:typing", self.size - 1)
        await self._clients[0].ask("chat:typing", {"conversationId": self._id, "typing": False})
        await self._hear()

    async def _write(self, place: int, name: str, **fields: object) -> int:
        payload = {"conversationId": self._id, "clientId": str(uuid4()), **fields}
        return int((await self._clients[place].ask(name, payload))["number"])

    def _expect(self, name: bytes, count: int) -> None:
        self._awaited = name
        self._due[name] += count
        self._all_arrived.clear()

    async def _hear(self) -> None:
        await asyncio.wait_for(self._all_arrived.wait(), PATIENCE)
        if self.heard[self._awaited] > self._due[self._awaited]:
            raise RuntimeError("An event came twice, or across a block")

    def _on_event(self, packet: bytes) -> None:
        name = packet[4 : packet.index(b'"', 4)]
        self.heard[name] += 1
        if name == self._awaited and self.heard[name] == self._due[name]:
            self._all_arrived.set()
