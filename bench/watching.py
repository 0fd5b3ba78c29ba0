"""One workout with 500 watchers."""

import asyncio
import json
from uuid import uuid4

from bench.arena import Arena, Server
from bench.client import Client, require_ok
from bench.measuring import Figures, Meter, hang_up

WATCHERS = 500


class Audience:
    def __init__(self, watchers: list[Client]) -> None:
        self._awaited = 0
        self._all_arrived = asyncio.Event()
        for watcher in watchers:
            watcher.on_event = self._on_event

    async def sees(self, sets: int) -> None:
        self._awaited = sets * WATCHERS
        self._all_arrived.clear()
        await asyncio.wait_for(self._all_arrived.wait(), 60)

    def _on_event(self, packet: bytes) -> None:
        if packet.startswith(b'42["workout:set"'):
            self._awaited -= 1
            if not self._awaited:
                self._all_arrived.set()


async def deliveries(arena: Arena, server: Server, burst: int, rounds: int) -> Figures:
    """Logs `burst` sets at once, waits until every watcher has them, and goes again."""
    if server == "python-socketio":
        rounds //= 4  # It has no compiler to warm up, and each round takes it far longer.
    [workout_id] = await arena.start_workouts(server, arena.people[:1])
    exercise_id = await arena.sql("SELECT id::text FROM exercises WHERE name = 'Back Squat'")
    one_set = {"workoutId": workout_id, "exerciseId": exercise_id, "reps": 5, "weightKg": 100}
    with arena.nodes(server) as nodes:
        athlete, *watchers = await arena.connect(arena.people[: WATCHERS + 1], nodes.ports)
        for watcher in watchers:
            await watcher.ask("room:join", {"room": f"workout:{workout_id}"})
        audience, athlete.on_ack = Audience(watchers), require_ok

        async def train(rounds: int) -> None:
            for _ in range(rounds):
                calls = [
                    ["workout:log", one_set | {"clientId": str(uuid4())}] for _ in range(burst)
                ]
                athlete.call(*(json.dumps(call).encode() for call in calls))
                await audience.sees(burst)

        await train(rounds // 4)
        meter = Meter(arena, nodes)
        await train(rounds)
        figures = meter.figures(rounds * burst * WATCHERS)
        hang_up([athlete, *watchers])
    return figures
