"""Messages on a schedule, and how long they take to arrive."""

import asyncio
import itertools
import secrets
import time
from collections.abc import Sequence

from bench.arena import Arena, Person, Server
from bench.client import Client, require_ok
from bench.measuring import Figures, Meter, hang_up, until, warm_up

CONVERSATIONS = 500
DURATION = 6.0
_EVENT = b'42["chat:message"'


class Chatter:
    """The first of each pair sends. A body starts with the time at which it was due."""

    def __init__(self, people: Sequence[Person], clients: Sequence[Client]) -> None:
        self.sent = self.acknowledged = self.delivered = 0
        self.latencies: list[float] | None = None
        self._ids = (b"%s-%d" % (secrets.token_hex(4).encode(), n) for n in itertools.count())
        self._senders = clients[: 2 * CONVERSATIONS : 2]
        self._conversations = [str(p.conversation_id).encode() for p in people[::2]]
        for index, sender in enumerate(self._senders):
            sender.on_ack = self._on_ack
            sender.on_event = self._on_own_copy
            clients[2 * index + 1].on_event = self._on_partners_copy

    def send(self, index: int, due: float = 0) -> None:
        self.sent += 1
        self._senders[index].call(
            b'["chat:send",{"conversationId":"%s","body":"@%.6f See you at the squat rack?",'
            b'"clientId":"%s"}]' % (self._conversations[index], due, next(self._ids))
        )

    async def send_on_schedule(self, rate: float, seconds: float) -> None:
        """Never waits for the server, so that a slow one cannot hide its queue."""
        began = time.perf_counter()
        for n in range(int(rate * seconds)):
            due = began + n / rate
            if due > time.perf_counter():
                await asyncio.sleep(max(due - time.perf_counter(), 0.001))
            self.send(n % CONVERSATIONS, due)

    async def finish(self) -> None:
        await until(
            lambda: self.acknowledged == self.sent and self.delivered == 2 * self.sent, "messages"
        )

    async def time_at(self, rate: float, seconds: float) -> Figures:
        latencies = self.latencies = []
        await self.send_on_schedule(rate, seconds)
        await self.finish()
        latencies.sort()
        return {f"p{p}": latencies[len(latencies) * p // 100] * 1000 for p in (50, 99)}

    def _on_ack(self, packet: bytes) -> None:
        require_ok(packet)
        self.acknowledged += 1

    def _on_own_copy(self, packet: bytes) -> None:
        self.delivered += packet.startswith(_EVENT)

    def _on_partners_copy(self, packet: bytes) -> None:
        if packet.startswith(_EVENT):
            self.delivered += 1
            if self.latencies is not None:
                due = packet.partition(b'"@')[2].partition(b" ")[0]
                self.latencies.append(time.perf_counter() - float(due))


async def latency(arena: Arena, server: Server, rate: float) -> Figures:
    """From when a message was due to its arrival at the partner, who is on the other node."""
    with arena.nodes(server, 2) as nodes:
        clients = await arena.connect(arena.people[: 2 * CONVERSATIONS], nodes.ports)
        chatter = Chatter(arena.people, clients)
        await chatter.time_at(rate, warm_up(server))
        meter, before = Meter(arena, nodes), chatter.sent
        figures = await chatter.time_at(rate, DURATION) | meter.figures(chatter.sent - before)
        hang_up(clients)
    return figures
