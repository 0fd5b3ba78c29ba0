"""Spotter and its peers in turn, on the same Postgres and Redis, with the same load generator."""

import argparse
import resource
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from pathlib import Path
from typing import get_args

import uvloop
from yarl import URL

from bench import crowds, neighbours, report, traffic, watching
from bench.arena import PEOPLE, Arena, Server, open_arena
from bench.challenges import in_a_challenge
from bench.groups import in_groups
from bench.measuring import Figures, alternate
from bench.parties import in_a_party
from bench.playing import player
from bench.report import Row, middle
from bench.standby import copy_primary, standby
from bench.targets import against_commit, against_targets
from rt.embedded.processes import free_port

Part = Callable[[Arena, int], Awaitable[None]]

SERVERS: Sequence[Server] = ("Spotter", "Node", "python-socketio")
PARTS = ("targets", "groups", "parties", "challenges", "crowds", "replica", "neighbours", "growth")
USUAL_PARTS = PARTS[:4]
EVENTS = 10_000_000


async def in_crowds(arena: Arena, runs: int) -> None:
    single = await alternate(runs, SERVERS, lambda each: watching.deliveries(arena, each, 1, 120))
    bursts = await alternate(runs, SERVERS, lambda each: watching.deliveries(arena, each, 20, 16))
    idle = await alternate(runs, SERVERS, partial(crowds.memory, arena))
    back = await alternate(runs, SERVERS[:2], partial(crowds.reconnect, arena))
    rows = [
        Row("CPU µs to deliver a set to one of 500 watchers", single, "cpu"),
        Row("The same, in bursts of 20 sets", bursts, "cpu"),
        Row("KB for an idle socket", idle, "kilobytes"),
        Row("CPU µs a second for an idle socket", idle, "cpu"),
        Row("CPU µs for a reconnecting phone", back, "cpu"),
    ]
    print(report.comparison(rows))
    print(report.cpu({row.title: row.runs for row in rows if row.figure == "cpu"}))
    print(report.details("Reconnecting", back, "seconds", "retries", "failed"))


async def with_replica(arena: Arena, runs: int, binaries: Path | None) -> None:
    url, port = arena.stack.database_url, free_port()
    replicas = {"Without a replica": "", "With one": str(URL(url).with_port(port))}

    async def read(choice: str) -> Figures:
        env = {"DATABASE_REPLICA_URL": replicas[choice]}
        async with player(arena, "Spotter", traffic.looking_back, 16, 0, **env) as each:
            await each.measure()  # To warm up.
            return await each.measure()

    copy_primary(folder := arena.stack.folder / "standby", url, binaries)
    with standby(folder, port, binaries):
        results = await alternate(runs, list(replicas), read)
    print(
        report.details("CPU µs for a read; database is the primary", results, "database", "server")
    )


async def beside_chores(arena: Arena, runs: int) -> None:
    chores: Sequence[neighbours.Chore] = get_args(neighbours.Chore)
    results = await alternate(runs, chores, lambda chore: neighbours.chat_beside(arena, chore))
    title = f"Chat at {neighbours.RATE} a second beside, ms"
    print(report.details(title, results, "p50", "p99", "done", "stolen"))


async def as_it_grows(large: Arena, runs: int) -> None:
    """A log cannot shrink again, so the small one has a Postgres of its own."""
    async with open_arena() as small:
        await _grow_log(small, EVENTS // 10)
        await _grow_log(large, EVENTS)
        sizes = {
            f"{PEOPLE // 10:,} sockets, {EVENTS // 10:,} events": (small, PEOPLE // 10),
            f"{PEOPLE:,} sockets, {EVENTS:,} events": (large, PEOPLE),
        }

        async def chat_at(size: str) -> Figures:
            arena, sockets = sizes[size]
            async with player(arena, "Spotter", traffic.real_chat, 1000, sockets - 1000) as each:
                await each.measure()  # To warm up.
                return await each.measure()

        results = await alternate(runs, list(sizes), chat_at)
    print(report.details("CPU µs for real chat", results, "server", "database", "rate", "stolen"))
    before, after = (middle(each, "cpu") for each in results.values())
    print(f"Large against small: {after / before:.2f}\n")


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


async def compare(
    runs: int,
    parts: Sequence[str] | None,
    against: str | None,
    profiles: int,
    postgres_bin: Path | None,
) -> None:
    """Each part has databases of its own."""
    if against:
        async with open_arena(postgres_bin, against) as arena:
            await against_commit(arena, runs, against)
    parts = parts or (() if against else USUAL_PARTS)
    targets = partial(against_targets, profiles=profiles)
    steps: list[Part] = [
        targets,
        in_groups,
        in_a_party,
        in_a_challenge,
        in_crowds,
        partial(with_replica, binaries=postgres_bin),
        beside_chores,
        as_it_grows,
    ]
    for name, step in zip(PARTS, steps, strict=True):
        if name in parts:
            async with open_arena(postgres_bin) as arena:
                await step(arena, runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--parts", nargs="+", choices=PARTS, help=f"default: {' '.join(USUAL_PARTS)}"
    )
    parser.add_argument(
        "--against",
        metavar="COMMIT",
        help="real chat in pairs and sets against it, in place of the default parts",
    )
    parser.add_argument("--profiles", type=int, default=100_000, help="for the deck")
    parser.add_argument("--postgres-bin", type=Path, help="in place of the embedded server")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    uvloop.run(compare(**vars(parser.parse_args())))
