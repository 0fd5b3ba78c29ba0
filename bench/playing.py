"""Plays traffic against servers that take turns, and counts what it costs each."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

from bench.arena import Arena, Nodes, Server
from bench.client import require_ok
from bench.measuring import Figures, Meter, calmest, hang_up, until, warm_up
from bench.traffic import Scene, Script, Step, Traffic

RAMP, DURATION = 0.4, 3.0
_EVENTS = (b'42["chat:', b'42["workout:')


class Player:
    """It fails on a refusal, and on any event that does not arrive."""

    def __init__(self, scene: Scene, nodes: Nodes, scripts: Sequence[Script]) -> None:
        self.nodes = nodes
        self.completed = 0
        self._arena = scene.arena
        self._scripts = scripts
        self._resting = [(script, next(script)) for script in scripts]
        self._playing = False
        self._awaited = 0
        for client in scene.clients:
            client.on_event = self._on_event

    @asynccontextmanager
    async def playing(self) -> AsyncIterator[None]:
        self._playing = True
        resting, self._resting = self._resting, []
        for script, step in resting:
            self._take(script, step)
        yield
        self._playing = False
        await until(
            lambda: len(self._resting) == len(self._scripts) and not self._awaited, "events"
        )

    async def measure(self) -> Figures:
        async with self.playing():
            await asyncio.sleep(RAMP)
            meter, before = Meter(self._arena, self.nodes), self.completed
            await asyncio.sleep(DURATION)
            return meter.figures(self.completed - before)

    def _take(self, script: Script, step: Step) -> None:
        self._awaited += step.events
        step.client.on_ack = partial(self._on_ack, script, step)
        step.client.call(step.call)

    def _on_ack(self, script: Script, step: Step, ack: bytes) -> None:
        require_ok(ack)
        self.completed += step.completes
        if self._playing:
            self._take(script, script.send(ack))
        else:
            self._resting.append((script, script.send(ack)))

    def _on_event(self, packet: bytes) -> None:
        self._awaited -= packet.startswith(_EVENTS)


@asynccontextmanager
async def player(
    arena: Arena, server: Server, traffic: Traffic, phones: int, idle: int = 0, **env: str
) -> AsyncIterator[Player]:
    # A socket is paced at 100 calls a second, which a script outruns.
    with arena.nodes(server, 1, RATE_LIMITS="false", **env) as nodes:
        clients = await arena.connect(arena.people[: phones + idle], nodes.ports)
        scene = Scene(arena, server, arena.people[:phones], clients[:phones])
        yield Player(scene, nodes, await traffic(scene))
        hang_up(clients)


async def take_turns(
    arena: Arena, servers: Sequence[Server], traffic: Traffic, phones: int, runs: int
) -> dict[str, list[Figures]]:
    """All are started and warmed once. Those whose turn it is not are suspended."""
    async with AsyncExitStack() as stack:
        players = {}
        for server in servers:
            each = await stack.enter_async_context(player(arena, server, traffic, phones))
            async with each.playing():
                await asyncio.sleep(warm_up(server))
            each.nodes.pause()
            players[server] = each
        results: dict[str, list[Figures]] = {server: [] for server in servers}
        for _ in range(runs):
            for server, each in players.items():
                each.nodes.resume()
                results[server].append(await calmest(f"{traffic.__name__} {server}", each.measure))
                each.nodes.pause()
        return results
