"""One Postgres and one Redis, the people in them, and the servers that take turns on them."""

import asyncio
import os
import signal
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple
from uuid import UUID

import psutil

from bench.client import Client
from handlers.accounts import dpop, tickets
from handlers.core.call import Caller
from handlers.core.services import Services, open_services
from rt import settings
from rt.demo.key import Key
from rt.embedded.processes import Child, free_port, is_listening
from rt.embedded.stack import Stack, running_stack
from storage.accounts import logins, users
from storage.accounts.logins import Login
from storage.migrate import migrate
from storage.profiles.profiles import Gender

Server = Literal["Spotter", "Node", "python-socketio"]

ROOT = Path(__file__).parents[1]
COMMANDS: dict[Server, list[str]] = {
    "Spotter": [sys.executable, "-m", "rt", "serve"],
    "Node": ["node", "bench/peers/node.js"],
    "python-socketio": [sys.executable, "-m", "bench.peers.stock"],
}
PEOPLE = 10_000
# Durability stays on. These only keep checkpoints and evictions out of a short run.
POSTGRES_OPTIONS = ["shared_buffers=1GB", "max_wal_size=16GB", "checkpoint_timeout=1h"]


class Person(NamedTuple):
    login: Login
    key: Key
    conversation_id: UUID


@dataclass
class Arena:
    stack: Stack
    services: Services
    env: dict[str, str]
    # Neighbours are partners: 0 and 1, 2 and 3.
    people: list[Person]

    @contextmanager
    def nodes(self, server: Server, count: int = 1) -> Iterator[dict[int, psutil.Process]]:
        """Fresh processes, by port."""
        children = {}
        for port in (free_port() for _ in range(count)):
            address = {"PORT": str(port), "PUBLIC_BASE_URL": f"http://127.0.0.1:{port}"}
            children[port] = Child(
                server,
                COMMANDS[server],
                is_ready=partial(is_listening, port),
                log=self.stack.folder / f"{server}.log",
                stop_signal=signal.SIGKILL,
                popen_options={"env": os.environ | self.env | address, "cwd": ROOT},
            )
        try:
            for child in children.values():
                child.start()
            for child in children.values():
                child.wait_until_ready()
            yield {port: _process(child) for port, child in children.items()}
        finally:
            for child in children.values():
                child.stop()

    async def connect(self, people: Sequence[Person], ports: Sequence[int]) -> list[Client]:
        """Spreads them over the ports in turn."""
        turns = asyncio.Semaphore(50)

        async def one(index: int, login: Login) -> Client:
            async with turns:
                ticket = await tickets.issue(self.services, Caller(login.user_id, login.id))
                return await Client.connect(ports[index % len(ports)], {"ticket": ticket})

        async with self.services.keys.client() as redis:
            await redis.flushall()
        return await asyncio.gather(*(one(n, person.login) for n, person in enumerate(people)))

    async def sql(self, query: str, *values: object) -> Any:
        async with self.services.database.connection(timeout=1800) as db:
            return await db.fetchval(query, *values)

    def cpu_seconds(self, nodes: dict[int, psutil.Process]) -> dict[str, float]:
        postgres = _process(self.stack.postgres)
        return {
            "server": sum(map(_cpu, nodes.values())),
            "database": sum(map(_cpu, [postgres, *postgres.children()])),
            "redis": _cpu(_process(self.stack.valkey)),
            "generator": time.process_time(),
        }


def _process(child: Child) -> psutil.Process:
    assert child.process
    return psutil.Process(child.process.pid)


def _cpu(process: psutil.Process) -> float:
    with suppress(psutil.NoSuchProcess):
        return float(sum(process.cpu_times()[:4]))  # With that of children that have ended.
    return 0


@asynccontextmanager
async def open_arena() -> AsyncIterator[Arena]:
    if not (ROOT / "bench/peers/node_modules").exists():
        install = ["npm", "install", "--no-audit", "--no-fund", "--no-package-lock"]
        subprocess.run(install, cwd=ROOT / "bench/peers", check=True)
    with (
        TemporaryDirectory() as folder,
        running_stack(Path(folder), postgres_options=POSTGRES_OPTIONS) as stack,
    ):
        await migrate(stack.database_url)
        env = {
            "DATABASE_URL": stack.database_url,
            "REDIS_URL": stack.redis_url,
            "SECRET_KEY": stack.secret_key,
            "PUBLIC_BASE_URL": "http://127.0.0.1",
            "HOST": "127.0.0.1",
            "REQUIRE_VERIFIED_EMAIL": "false",
        }
        async with open_services(settings.load(env)) as services:
            yield Arena(stack, services, env, await _make_people(services))


async def _make_people(services: Services) -> list[Person]:
    people = []
    async with services.database.transaction(None, timeout=600) as db:
        for n in range(0, PEOPLE, 2):
            if n in (200, 2000):  # Or the plans made for empty tables would serve to the end.
                await db.execute("ANALYZE")
            names = (f"bench{n}", f"bench{n + 1}")
            pair = [
                await users.insert(db, "public", name, f"{name}@example.com", name, Gender.OTHER)
                for name in names
            ]
            conversation_id = await db.fetchval(
                """
                WITH m AS (INSERT INTO matches (user_a, user_b) VALUES ($1, $2) RETURNING id)
                INSERT INTO conversations (match_id, user_a, user_b) SELECT id, $1, $2 FROM m
                RETURNING id
                """,
                *sorted(pair),
            )
            for user_id in pair:
                key = Key()
                login = await logins.insert(db, user_id, dpop.thumbprint(key.jwk))
                people.append(Person(login, key, conversation_id))
        await db.execute("ANALYZE")
    return people
