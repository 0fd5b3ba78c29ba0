"""Spotter and its peers in turn, on the same Postgres and Redis, with the same load generator."""

import argparse
import resource
import sys
from collections.abc import Awaitable, Callable, Sequence
from operator import itemgetter
from typing import TypeVar, get_args

import uvloop

from bench import chat, crowds, neighbours, report, watching
from bench.arena import PEOPLE, ROOT, Arena, Server, open_arena
from bench.measuring import Figures
from bench.report import Row, Runs, middle, spread

T = TypeVar("T", bound=str)
SERVERS: Sequence[Server] = get_args(Server)
PARTS = ("peers", "neighbours", "growth")
EVENTS = 10_000_000
# For figures by the clock. A host that takes more than this percentage of a core decides them.
MOST_STOLEN, TRIES = 10, 3


async def alternate(
    runs: int, contestants: Sequence[T], work: Callable[[T], Awaitable[Figures]], tries: int = 1
) -> Runs:
    """A run that the host disturbed is tried again, and the least disturbed try counts."""
    results: dict[str, list[Figures]] = {name: [] for name in contestants}
    for _ in range(runs):
        for name in contestants:
            tried: list[Figures] = []
            while len(tried) < tries and all(run["stolen"] > MOST_STOLEN for run in tried):
                tried.append(figures := await work(name))
                print(name, {key: round(n, 1) for key, n in figures.items()}, file=sys.stderr)
            results[name].append(min(tried, key=itemgetter("stolen")))
    return results


async def against_peers(arena: Arena, runs: int) -> None:
    stored = await alternate(runs, SERVERS, lambda server: chat.throughput(arena, server), TRIES)
    rate = middle(stored["Node"], "rate") / 2
    timed = await alternate(runs, SERVERS, lambda server: chat.latency(arena, server, rate), TRIES)
    single = await alternate(
        runs, SERVERS, lambda server: watching.deliveries(arena, server, 1, 120)
    )
    bursts = await alternate(
        runs, SERVERS, lambda server: watching.deliveries(arena, server, 20, 16)
    )
    idle = await alternate(runs, SERVERS, lambda server: crowds.memory(arena, server))
    back = await alternate(runs, SERVERS[:2], lambda server: crowds.reconnect(arena, server))
    rows = [
        Row("Stored chat messages a second", stored, "rate", True),
        Row(f"p99 ms to the partner on another node, at {rate:,.0f} a second", timed, "p99", False),
        Row("Deliveries per CPU second, one set at a time", single, "per_cpu_second", True),
        Row("Deliveries per CPU second, in bursts of 20", bursts, "per_cpu_second", True),
        Row("KB for each idle socket", idle, "kilobytes", False),
        Row("Server CPU µs for each reconnecting phone", back, "server", False),
    ]
    print(report.comparison(rows, SERVERS[1:]))
    works = {
        "message, flat out": stored,
        "message, on schedule": timed,
        "single delivery": single,
        "burst delivery": bursts,
        "reconnect": back,
        "idle socket-second": idle,
    }
    print(report.cpu(works))
    print(_details("Reconnecting", back, "seconds", "retries", "failed"))
    print(_details("Flat out", stored, "rate", "stolen"))
    print(_details("Latency, ms", timed, "p50", "p99", "stolen"))
    (ROOT / "docs" / "performance.svg").write_text(report.chart(rows, "Node"))


async def beside_chores(arena: Arena, runs: int) -> None:
    chores: Sequence[neighbours.Chore] = get_args(neighbours.Chore)
    results = await alternate(runs, chores, lambda chore: neighbours.chat_beside(arena, chore))
    title = f"Chat at {neighbours.RATE} a second beside, ms"
    print(_details(title, results, "p50", "p99", "done", "stolen"))


async def as_it_grows(large: Arena, runs: int) -> None:
    """A log cannot shrink again, so the small one has a Postgres of its own."""
    async with open_arena() as small:
        await _grow_log(small, EVENTS // 10)
        await _grow_log(large, EVENTS)
        sizes = {
            f"{PEOPLE // 10:,} sockets, {EVENTS // 10:,} events": (small, PEOPLE // 10),
            f"{PEOPLE:,} sockets, {EVENTS:,} events": (large, PEOPLE),
        }

        def chat_at(size: str) -> Awaitable[Figures]:
            arena, sockets = sizes[size]
            return chat.throughput(arena, "Spotter", sockets)

        results = await alternate(runs, list(sizes), chat_at)
    print(_details("CPU µs for each message", results, "server", "database", "rate", "stolen"))
    before, after = (middle(r, "server") + middle(r, "database") for r in results.values())
    print(f"Server and database together, large against small: {after / before:.2f}\n")


async def _grow_log(arena: Arena, events: int) -> None:
    each = max(0, events - await arena.sql("SELECT count(*) FROM room_events")) // PEOPLE
    await arena.sql(
        """
        WITH moved AS (UPDATE rooms SET seq = seq + $1 WHERE name LIKE 'user:%' RETURNING name, seq)
        INSERT INTO room_events (room, seq, name, data, quotes)
        SELECT name, n, 'chat:message', repeat('x', 250), '{}'
        FROM (SELECT * FROM moved ORDER BY name) m, generate_series(seq - $1 + 1, seq) n
        """,
        each,
    )
    for statement in ("VACUUM ANALYZE", "CHECKPOINT"):
        await arena.sql(statement)


def _details(title: str, results: Runs, *figures: str) -> str:
    rows = ([name, *(spread(runs, figure) for figure in figures)] for name, runs in results.items())
    return report.table([title, *figures], rows)


async def compare(runs: int, parts: Sequence[str]) -> None:
    async with open_arena() as arena:
        for name, part in zip(PARTS, (against_peers, beside_chores, as_it_grows), strict=True):
            if name in parts:
                await part(arena, runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    uvloop.run(compare(**vars(parser.parse_args())))
