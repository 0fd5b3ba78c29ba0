"""What every kind of work needs: counting arrivals, and CPU for each event."""

import asyncio
import sys
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import partial
from operator import itemgetter
from typing import TypeVar

import psutil

from bench.arena import Arena, Nodes, Server
from bench.client import Client

T = TypeVar("T", bound=str)
Figures = dict[str, float]

# A host that takes more than this percentage of a core decides the figures.
MOST_STOLEN, TRIES = 10, 3


class Meter:
    def __init__(self, arena: Arena, nodes: Nodes) -> None:
        self._read = partial(arena.cpu_seconds, nodes)
        self._cpu, self._began = self._read(), time.perf_counter()
        self._stolen = psutil.cpu_times().steal

    def figures(self, events: int) -> Figures:
        """The rate, and each party's CPU in microseconds for one event."""
        elapsed = time.perf_counter() - self._began
        used = {party: seconds - self._cpu[party] for party, seconds in self._read().items()}
        return {
            "rate": events / elapsed,
            # In a virtual machine, the percentage of a core that its host gave to others.
            "stolen": (psutil.cpu_times().steal - self._stolen) / elapsed * 100,
            "generator_load": used["generator"] / elapsed,
            # Of all that a deployment pays for.
            "cpu": (sum(used.values()) - used["generator"]) / events * 1e6,
            **{party: seconds / events * 1e6 for party, seconds in used.items()},
        }


async def calmest(title: str, run: Callable[[], Awaitable[Figures]]) -> Figures:
    """A run that the host disturbed is tried again, and the least disturbed try counts."""
    tried: list[Figures] = []
    while len(tried) < TRIES and all(each["stolen"] > MOST_STOLEN for each in tried):
        tried.append(figures := await run())
        print(title, {key: round(n, 1) for key, n in figures.items()}, file=sys.stderr)
    return min(tried, key=itemgetter("stolen"))


async def alternate(
    runs: int, contestants: Sequence[T], work: Callable[[T], Awaitable[Figures]]
) -> dict[str, list[Figures]]:
    results: dict[str, list[Figures]] = {name: [] for name in contestants}
    for _ in range(runs):
        for name in contestants:
            results[name].append(await calmest(name, partial(work, name)))
    return results


def warm_up(server: Server) -> float:
    """Seconds. Node needs some of work before its compiler has caught up."""
    return 5 if server.startswith("Node") else 1.5


async def until(condition: Callable[[], bool], what: str, within: float = 60) -> None:
    deadline = time.monotonic() + within
    while not condition():
        if time.monotonic() > deadline:
            raise RuntimeError(f"Something was lost: gave up waiting for {what}")
        await asyncio.sleep(0.005)


def hang_up(clients: Iterable[Client]) -> None:
    for client in clients:
        client.transport.abort()
