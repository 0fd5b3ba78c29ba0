"""One Postgres and one Redis, the people in them, and the servers that take turns on them."""

import asyncio
import os
import secrets
import signal
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple
from uuid import UUID

import asyncpg
import psutil
from yarl import URL

from bench import release
from bench.client import Client
from handlers.accounts import dpop, tickets
from handlers.core.services import Services, open_services
from rt import settings
from rt.demo.key import Key
from rt.embedded.processes import Child, free_port, is_listening
from rt.embedded.stack import Stack, running_stack
from storage.accounts import logins, users
from storage.accounts.logins import Login
from storage.migrate import migrate, migrate_to
from storage.postgres import connect
from storage.profiles.profiles import Gender
from storage.schema.migrations import LAST_OF_FORMAT_1, bundled

# Release is the last release of Spotter, or the commit that the arena was opened with. It has a
# database of its own format, with the same people.
Server = Literal["Spotter", "Release", "Node", "Node, batching", "python-socketio"]

ROOT = Path(__file__).parents[1]
_SPOTTER = [sys.executable, "-m", "rt"]
COMMANDS: dict[Server, list[str]] = {
    "Spotter": [*_SPOTTER, "serve"],
    "Release": [*_SPOTTER, "serve"],
    "Node": ["node", "bench/peers/node.js"],
    "Node, batching": ["node", "bench/peers/node.js", "--batch"],
    "python-socketio": [sys.executable, "-m", "bench.peers.stock"],
}
PEOPLE = 10_000
# Durability stays on. These only keep checkpoints and evictions out of a short run.
POSTGRES_OPTIONS = ["shared_buffers=1GB", "max_wal_size=16GB", "checkpoint_timeout=1h"]


class Person(NamedTuple):
    login: Login
    key: Key
    conversation_id: UUID


class Nodes(NamedTuple):
    ports: list[int]
    # The nodes, and then Spotter's worker.
    processes: list[psutil.Process]

    def pause(self) -> None:
        for process in self.processes:
            process.suspend()

    def resume(self) -> None:
        for process in self.processes:
            process.resume()


@dataclass
class Arena:
    stack: Stack
    services: Services
    env: dict[str, str]
    # Neighbours are partners: 0 and 1, 2 and 3.
    people: list[Person]

    def database_url(self, server: Server) -> str:
        return _release_url(self.stack) if server == "Release" else self.stack.database_url

    @contextmanager
    def nodes(self, server: Server, count: int = 1, **env: str) -> Iterator[Nodes]:
        """Fresh processes."""
        folder = self.stack.folder / "release" if server == "Release" else ROOT
        env = os.environ | self.env | env | {"DATABASE_URL": self.database_url(server)}
        log = self.stack.folder / f"{server}.log"

        def child(command: list[str], is_ready: Callable[[], bool], **own: str) -> Child:
            options = {"env": env | own, "cwd": folder}
            return Child(
                server, command, is_ready, log, None, signal.SIGKILL, popen_options=options
            )

        ports = [free_port() for _ in range(count)]
        children = [
            child(
                COMMANDS[server],
                partial(is_listening, port),
                PORT=str(port),
                PUBLIC_BASE_URL=f"http://127.0.0.1:{port}",
            )
            for port in ports
        ]
        log.write_text("")
        if server in ("Spotter", "Release"):
            children.append(child([*_SPOTTER, "worker"], lambda: "working" in log.read_text()))
        try:
            for each in children:
                each.start()
            for each in children:
                each.wait_until_ready()
            yield Nodes(ports, [_process(each) for each in children])
        finally:
            for each in children:
                each.stop()

    async def connect(self, people: Sequence[Person], ports: Sequence[int]) -> list[Client]:
        """Spreads them over the ports in turn."""
        turns = asyncio.Semaphore(50)

        async def one(index: int, login: Login) -> Client:
            async with turns:
                # Without the deployment's name, as every server here can read it.
                ticket, ids = secrets.token_urlsafe(24), login.user_id.bytes + login.id.bytes
                await self.services.keys.put(tickets.key_of(ticket), ids, tickets.LIFETIME)
                return await Client.connect(ports[index % len(ports)], {"ticket": ticket})

        return await asyncio.gather(*(one(n, person.login) for n, person in enumerate(people)))

    async def sql(self, query: str, *values: object, server: Server = "Spotter") -> Any:
        db = await connect(self.database_url(server))
        try:
            return await db.fetchval(query, *values)
        finally:
            await db.close()

    async def vacuum(self) -> None:
        """Or autovacuum would tidy up after the set-up in somebody's turn."""
        for server in ("Spotter", "Release"):
            await self.sql("VACUUM ANALYZE", server=server)

    async def start_workouts(self, server: Server, people: Sequence[Person]) -> list[str]:
        """One for each, shared with the tenant."""
        sql = """
            WITH workout AS (
                INSERT INTO workouts (user_id, tenant_id, visibility, started_at, tz, local_date)
                SELECT id, (SELECT tenant_id FROM users u WHERE u.id = given.id), 'tenant', now(),
                    'UTC', current_date
                FROM unnest($1::uuid[]) given (id) RETURNING id
            ), room AS (
                INSERT INTO rooms (name) SELECT 'workout:' || id FROM workout
            )
            SELECT array_agg(id::text) FROM workout
        """
        return list(await self.sql(sql, [p.login.user_id for p in people], server=server))

    def cpu_seconds(self, nodes: Nodes) -> dict[str, float]:
        postgres = _process(self.stack.postgres)
        return {
            "server": sum(map(_cpu, nodes.processes)),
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
async def open_arena(
    postgres_bin: Path | None = None, commit: str = release.COMMIT
) -> AsyncIterator[Arena]:
    if not (ROOT / "bench/peers/node_modules").exists():
        install = ["npm", "install", "--no-audit", "--no-fund", "--no-package-lock"]
        subprocess.run(install, cwd=ROOT / "bench/peers", check=True)
    with (
        TemporaryDirectory() as folder,
        running_stack(Path(folder), postgres_bin, postgres_options=POSTGRES_OPTIONS) as stack,
    ):
        earlier = release.unpack(stack.folder / "release", commit)
        people = await _make_databases(stack)
        env = {
            "DATABASE_URL": stack.database_url,
            "REDIS_URL": stack.redis_url,
            "SECRET_KEY": stack.secret_key,
            "PUBLIC_BASE_URL": "http://127.0.0.1",
            "HOST": "127.0.0.1",
            "REQUIRE_VERIFIED_EMAIL": "false",
            # The same people connect to one server after another, and are cut off without a word.
            "MAX_SOCKETS_PER_USER": "100",
        }
        if commit != release.COMMIT:
            release.upgrade(earlier, env | {"DATABASE_URL": _release_url(stack)})
        async with open_services(settings.load(env)) as services:
            yield Arena(stack, services, env, people)


def _release_url(stack: Stack) -> str:
    return str(URL(stack.database_url).with_path("release"))


async def _make_databases(stack: Stack) -> list[Person]:
    """The release's, and an upgraded copy of it that also has the peers' tables."""
    url = stack.database_url
    await migrate_to(url, [m for m in bundled() if m.name <= LAST_OF_FORMAT_1])
    db = await connect(url)
    try:
        people = await _make_people(db)
        await db.execute(f"CREATE DATABASE release TEMPLATE {URL(url).name}")
        await db.execute((ROOT / "bench/peers/tables.sql").read_text())
    finally:
        await db.close()
    await migrate(url, finish=True)
    return people


async def _make_people(db: asyncpg.Connection) -> list[Person]:
    people = []
    async with db.transaction():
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
                INSERT INTO conversations (match_id, user_a, user_b, expires_at)
                SELECT id, $1, $2, now() + interval '1 day' FROM m
                RETURNING id
                """,
                *sorted(pair),
            )
            for user_id in pair:
                key = Key()
                login = await logins.insert(db, user_id, dpop.thumbprint(key.jwk))
                people.append(Person(login, key, conversation_id))
        await db.execute("""
            INSERT INTO rooms (name) SELECT 'user:' || id FROM users ON CONFLICT DO NOTHING;
            ANALYZE
        """)
    return people
