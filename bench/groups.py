"""What a group's messages, pushes and receipts cost, by its size and against Node."""

import asyncio
from collections.abc import Mapping, Sequence
from math import ceil

from bench import report
from bench.arena import Arena, Nodes, Server
from bench.crew import Crew, make_blocks, make_group
from bench.measuring import Figures, Meter, alternate, calmest, hang_up, until, warm_up
from bench.pushes import Expo, local_expo, register_for_groups
from bench.report import Row, Runs, middle, number, spread
from handlers.chat.unread_push import PATIENCE

SMALL, LARGE = 3, 1000
READERS = (10, 50, 100, LARGE)
# Messages a second. With fewer, a turn's cost would drown in the 10 ms ticks of the CPU clock.
RATE = 20
# Seconds between two sweeps for pushes. Each turn lasts a whole number of them.
SWEEP = 3
# The least in one turn.
RECEIPTS = 500
MOST_GROWTH, LEAST_ADVANTAGE = 1.5, 1.5


async def in_groups(arena: Arena, runs: int) -> None:
    """The same sockets stay connected throughout, and each group has the first of them."""
    people = arena.people[:LARGE]
    async with local_expo() as expo:
        with arena.nodes("Spotter", RATE_LIMITS="false", EXPO_URL=expo.url) as nodes:
            clients = await arena.connect(people, nodes.ports)
            await make_blocks(people, clients)
            await register_for_groups(arena, people, nodes.ports[0])
            ids = {size: await make_group(clients[:size]) for size in (SMALL, *READERS)}
            crews = {size: Crew(ids[size], clients[:size]) for size in ids}
            for crew in crews.values():
                await crew.follow()
            await arena.vacuum()

            ends = crews[SMALL], crews[LARGE]
            idle, pushes = await _first_pushes(arena, nodes, ends, expo)
            sends = {crew.size: await _sends(arena, nodes, crew, runs) for crew in ends}
            deliveries = await _against_node(arena, nodes, crews[LARGE], ids[LARGE], runs)
            receipts = await alternate(
                runs,
                [str(size) for size in READERS],
                lambda size: _receipts(arena, nodes, crews[int(size)]),
            )
            hang_up(clients)
    print(_by_size(sends, idle))
    print(report.details("CPU µs for a push", {"To each member": [pushes]}, "database", "server"))
    print(_deliveries(deliveries))
    print(_by_readers(receipts))


async def _first_pushes(
    arena: Arena, nodes: Nodes, crews: Sequence[Crew], expo: Expo
) -> tuple[float, Figures]:
    """Postgres's µs for an idle second while a message ages, and the cost of each of its pushes.

    Nobody reads it, so no further push is due for five minutes.
    """
    for crew in crews:
        crew.listen()
        await crew.say(0)
    idle = []
    for _ in range(PATIENCE.seconds // SWEEP):
        meter = Meter(arena, nodes)
        await asyncio.sleep(SWEEP)
        idle.append(meter.figures(SWEEP))
    meter, due = Meter(arena, nodes), sum(crew.size - 1 for crew in crews)
    await until(lambda: expo.pushes >= due, "pushes")
    return middle(idle, "database"), meter.figures(due)


async def _sends(arena: Arena, nodes: Nodes, crew: Crew, runs: int) -> list[Figures]:
    """Turns follow without a pause, since a message is swept long after it was sent."""

    async def turn() -> Figures:
        meter, messages = Meter(arena, nodes), 2 * SWEEP * RATE
        await crew.chat(messages, RATE)
        return meter.figures(messages)

    crew.listen()
    await crew.chat((PATIENCE.seconds + SWEEP) * RATE, RATE)
    return [await calmest(f"A group of {crew.size}", turn) for _ in range(runs)]


async def _against_node(arena: Arena, ours: Nodes, crew: Crew, group_id: str, runs: int) -> Runs:
    """Whichever's turn it is not is suspended. Each of Spotter's sweeps an earlier turn."""
    ours.pause()
    with arena.nodes("Node") as theirs:
        clients = await arena.connect(arena.people[: crew.size], theirs.ports)
        peer = Crew(group_id, clients)
        await peer.follow()
        peer.listen()
        await peer.chat(ceil(warm_up("Node") * RATE), RATE)
        theirs.pause()
        sides: dict[Server, tuple[Nodes, Crew]] = {"Spotter": (ours, crew), "Node": (theirs, peer)}

        async def turn(server: Server) -> Figures:
            nodes, members = sides[server]
            nodes.resume()
            await members.say()  # Waking up is not measured.
            meter, before = Meter(arena, nodes), members.heard[b"chat:message"]
            await members.chat(SWEEP * RATE, RATE)
            figures = meter.figures(members.heard[b"chat:message"] - before)
            nodes.pause()
            return figures | {"deliveries": 1e6 / figures["cpu"]}

        results = await alternate(runs, list(sides), turn)
        hang_up(clients)
    ours.resume()
    return results


async def _receipts(arena: Arena, nodes: Nodes, crew: Crew) -> Figures:
    """Of every member, for one message."""
    crew.listen()
    numbers = [await crew.say() for _ in range(ceil(RECEIPTS / crew.size))]
    meter, before = Meter(arena, nodes), crew.heard.copy()
    for each in numbers:
        await crew.read(each)
    await crew.settle()
    heard = crew.heard - before
    events = (heard[b"chat:read"] + heard[b"group:read"]) / len(numbers)
    return meter.figures(len(numbers)) | {"events": events}


def _by_size(sends: Mapping[int, Sequence[Figures]], idle: float) -> str:
    """Idling is the same at both sizes, and would pull the ratio towards 1."""
    runs = {
        f"A group of {size:,}": [
            turn | {"less idling": turn["database"] - idle / turn["rate"]} for turn in turns
        ]
        for size, turns in sends.items()
    }
    small, large = (middle(turns, "less idling") for turns in runs.values())
    verdict = "" if 0 < large / small <= MOST_GROWTH else ", missed"
    title = "Postgres's CPU µs for a message"
    table = report.details(title, runs, "database", "less idling", "rate", "stolen")
    return f"{table}\nLarge against small: {large / small:.2f} (at most {MOST_GROWTH}{verdict})\n"


def _deliveries(runs: Runs) -> str:
    title = f"CPU µs to deliver a message to one of {LARGE:,} members"
    tables = (
        report.comparison([Row(title, runs, "cpu", (LEAST_ADVANTAGE, LEAST_ADVANTAGE))]),
        report.details("For each CPU second", runs, "deliveries"),
        report.cpu({title: runs}),
    )
    return "\n".join(tables)


def _by_readers(receipts: Runs) -> str:
    """Growth with the square would show as growth in the columns for each member."""

    def cells(size: str, runs: Sequence[Figures]) -> list[str]:
        each = (number(middle(runs, figure) / int(size)) for figure in ("cpu", "events"))
        return [size, *(spread(runs, figure) for figure in ("cpu", "database", "events")), *each]

    header = ["Members who all read one message", "CPU µs", "Postgres's", "Events"]
    header += ["CPU µs for each member", "Events for each member"]
    return report.table(header, (cells(*entry) for entry in receipts.items()))
