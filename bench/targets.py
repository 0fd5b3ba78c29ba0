"""The figures that Spotter is held to, each against a peer in the same run."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from bench import chat, deck, report, traffic
from bench.arena import ROOT, Arena, Server
from bench.measuring import alternate
from bench.playing import take_turns
from bench.report import Row, Runs, middle, spread
from bench.stored import stored_bytes
from bench.traffic import Traffic

PEERS: Sequence[Server] = ("Spotter", "Node", "Node, batching")
RELEASE: Sequence[Server] = ("Spotter", "Release")
MOST_BYTES, FEWEST_BYTES = 1200, 700
# Of the work for each CPU second, against an earlier commit.
MOST_LOSS = 0.05


class Work(NamedTuple):
    title: str
    traffic: Traffic
    phones: int
    servers: Sequence[Server]
    # The least advantage that will do, and the one that we aim for.
    targets: tuple[float, float] | None = None


WORKS = (
    Work("Real chat, 1 conversation", traffic.real_chat, 2, PEERS),
    Work("Real chat, 8 conversations", traffic.real_chat, 16, PEERS),
    Work("Real chat, 64 conversations", traffic.real_chat, 128, PEERS, (1.3, 2.5)),
    Work("Real chat, 500 conversations", traffic.real_chat, 1000, PEERS),
    Work("Typing alone, 64 conversations", traffic.typing, 128, PEERS[:2], (0.9, 1.5)),
    Work("Messages, 8 conversations", traffic.messages, 16, PEERS, (1.0, 1.5)),
    Work("Messages, one lone sender", traffic.messages, 2, PEERS[:2], (0.8, 1.0)),
    Work("Swipes, 64 phones", traffic.swipes, 64, PEERS, (1.0, 2.0)),
    Work("Sets without watchers, 64 phones", traffic.sets, 64, PEERS, (1.0, 2.0)),
    Work("An ordinary write, 64 phones", traffic.ordinary_write, 64, RELEASE, (1.5, 3.0)),
    Work("An ordinary read, 64 phones", traffic.ordinary_read, 64, RELEASE, (1.5, 3.0)),
)


async def against_targets(arena: Arena, runs: int, profiles: int) -> None:
    costs = [
        Row(title, await take_turns(arena, servers, script, phones, runs), "cpu", targets)
        for title, script, phones, servers, targets in WORKS
    ]
    rows = [*costs, await _latency(arena, runs)]
    sizes = await _sizes(arena)
    decks = await deck.deck_times(arena, profiles)
    for seeker in (deck.ANYONE, deck.SWIPER):
        title = f"Deck p95 in ms at {profiles:,} profiles: {seeker.lower()}"
        rows.append(Row(title, decks[seeker], "p95", (2.0, 5.0)))
    before = middle(sizes["messages"]["Release"], "bytes")
    targets = before / MOST_BYTES, before / FEWEST_BYTES
    rows.append(Row("Bytes for a 60-character message", sizes["messages"], "bytes", targets))
    rows.append(Row("Bytes for a set", sizes["sets"], "bytes"))

    print("CPU in µs of server, Postgres and Redis, unless a row says otherwise.\n")
    print(report.comparison(rows))
    print(report.cpu({row.title: row.runs for row in costs}))
    print(_decks(decks))
    against_node = [row for row in costs if row.peer == "Node"]
    (ROOT / "docs" / "performance.svg").write_text(report.chart(against_node))


async def against_commit(arena: Arena, runs: int, commit: str) -> None:
    """Real chat in pairs, and sets. The arena must have been opened with that commit."""
    await arena.vacuum()
    rows = []
    for title, script, phones, *_ in WORKS:
        if script in (traffic.real_chat, traffic.sets):
            ours, theirs = (await take_turns(arena, RELEASE, script, phones, runs)).values()
            rows.append(Row(title, {"Spotter": ours, commit: theirs}, "cpu", (1 - MOST_LOSS, 1)))
    print("CPU in µs of server, Postgres and Redis.\n")
    print(report.comparison(rows))
    print(report.cpu({row.title: row.runs for row in rows}))


async def _latency(arena: Arena, runs: int) -> Row:
    flat_out = await take_turns(arena, ["Node"], traffic.messages, 2 * chat.CONVERSATIONS, runs)
    rate = middle(flat_out["Node"], "rate") / 4
    timed = await alternate(runs, PEERS[:2], partial(chat.latency, arena, rate=rate))
    print(report.details(f"Latency in ms at {rate:,.0f} messages a second", timed, "p50", "p99"))
    return Row("Median latency in ms, at a quarter of Node's top rate", timed, "p50", (1 / 1.2, 1))


async def _sizes(arena: Arena) -> dict[str, Runs]:
    return {
        script.__name__: {each: [await stored_bytes(arena, each, script)] for each in RELEASE}
        for script in (traffic.messages, traffic.sets)
    }


def _decks(decks: dict[str, Runs]) -> str:
    cells = (
        [seeker, *(spread(runs[server], figure) for figure in ("p50", "p95") for server in RELEASE)]
        for seeker, runs in decks.items()
    )
    return report.table(["Deck, ms", "Median", "Release's", "p95", "Release's"], cells)
