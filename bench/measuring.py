"""What every kind of work needs: counting arrivals, and CPU for each event."""

import asyncio
import time
from collections.abc import Callable, Iterable
from functools import partial

import psutil

from bench.arena import Arena
from bench.client import Client

Figures = dict[str, float]


class Meter:
    def __init__(self, arena: Arena, nodes: dict[int, psutil.Process]) -> None:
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
            **{party: seconds / events * 1e6 for party, seconds in used.items()},
        }


async def until(condition: Callable[[], bool], what: str, within: float = 120) -> None:
    deadline = time.monotonic() + within
    while not condition():
        if time.monotonic() > deadline:
            raise RuntimeError(f"Something was lost: gave up waiting for {what}")
        await asyncio.sleep(0.005)


def hang_up(clients: Iterable[Client]) -> None:
    for client in clients:
        client.transport.abort()
