"""A party of 50, in which every member hears every set."""

import asyncio
import json
from collections.abc import Sequence
from contextlib import ExitStack
from uuid import uuid4

from bench import report
from bench.arena import Arena, Nodes, Server
from bench.client import Client, require_ok
from bench.crew import make_group
from bench.measuring import Figures, Meter, alternate, hang_up
from bench.report import Row

SIZE = 50
# In one turn. Node's compiler needs about as many to catch up.
SETS = 1000
LEAST_ADVANTAGE = 1.5
# By how many log a set at the same moment.
CASES = {1: "one set at a time", 10: "ten members at once", SIZE: "all at once, as in a class"}


class Lifters:
    def __init__(self, nodes: Nodes, clients: Sequence[Client], sets: Sequence[object]) -> None:
        self.nodes, self._clients = nodes, clients
        self._calls = [
            json.dumps(["workout:log", each]).encode().replace(b"CLIENT_ID", b"%s") for each in sets
        ]
        self._next = self._awaited = 0
        self._all_arrived = asyncio.Event()
        for client in clients:
            client.on_event, client.on_ack = self._on_event, require_ok

    async def lift(self, together: int) -> None:
        """Members take turns, and the next lift once everyone has heard."""
        for _ in range(SETS // together):
            self._awaited += together * SIZE
            self._all_arrived.clear()
            for _ in range(together):
                self._next = (self._next + 1) % SIZE
                self._clients[self._next].call(self._calls[self._next] % uuid4().hex.encode())
            await asyncio.wait_for(self._all_arrived.wait(), 60)

    def _on_event(self, packet: bytes) -> None:
        if packet.startswith(b'42["party:set"'):
            self._awaited -= 1
            if not self._awaited:
                self._all_arrived.set()


async def in_a_party(arena: Arena, runs: int) -> None:
    """Whichever's turn it is not is suspended."""
    people, sides = arena.people[:SIZE], dict[Server, Lifters]()
    exercise_id = await arena.sql("SELECT id::text FROM exercises WHERE name = 'Back Squat'")
    one_set = {"exerciseId": exercise_id, "reps": 5, "weightKg": 100, "clientId": "CLIENT_ID"}
    servers: Sequence[Server] = ("Spotter", "Node")
    with ExitStack() as stack:
        for server in servers:
            workout_ids = await arena.start_workouts(server, people)
            nodes = stack.enter_context(arena.nodes(server, RATE_LIMITS="false"))
            clients = await arena.connect(people, nodes.ports)
            stack.callback(hang_up, clients)
            room = await _gather(clients, workout_ids) if server == "Spotter" else _any_room()
            for client in clients:
                await client.ask("room:join", {"room": room})
            sets = [one_set | {"workoutId": each} for each in workout_ids]
            sides[server] = Lifters(nodes, clients, sets)
            for together in CASES:  # To warm up.
                await sides[server].lift(together)
            nodes.pause()
            stack.callback(nodes.resume)

        rows = []
        for together, case in CASES.items():

            async def turn(server: Server, together: int = together) -> Figures:
                return await _measure(arena, sides[server], together)

            title = f"CPU µs to deliver a set to one of a party of {SIZE}, {case}"
            results = await alternate(runs, servers, turn)
            rows.append(Row(title, results, "cpu", (LEAST_ADVANTAGE, LEAST_ADVANTAGE)))
    print(report.comparison(rows))
    print(report.cpu({row.title: row.runs for row in rows}))


async def _measure(arena: Arena, lifters: Lifters, together: int) -> Figures:
    lifters.nodes.resume()
    await asyncio.sleep(0.5)  # Waking up is not measured.
    meter = Meter(arena, lifters.nodes)
    await lifters.lift(together)
    figures = meter.figures(SETS * SIZE)
    lifters.nodes.pause()
    return figures


async def _gather(clients: Sequence[Client], workout_ids: Sequence[str]) -> str:
    """Returns the party's room."""
    about = {"groupId": await make_group(clients), "workoutId": workout_ids[0]}
    party = await clients[0].ask("party:start", about)
    for client, workout_id in zip(clients, workout_ids, strict=True):
        await client.ask("party:join", {"partyId": party["id"], "workoutId": workout_id})
    return str(party["room"])


def _any_room() -> str:
    """The peer checks no membership."""
    return f"party:{uuid4()}"
