"""Postgres with a standby, and Redis with a replica and a Sentinel."""

import asyncio
import signal
from contextlib import ExitStack, suppress
from dataclasses import replace

from redis.asyncio import Redis
from redis.exceptions import RedisError
from yarl import URL

from bench.standby import copy_primary, standby
from rt.embedded.processes import free_port
from rt.embedded.valkey import valkey
from tests.support.deployment import execute
from tests.support.world import eventually


class PostgresPair:
    """The stack's server is the first primary. `deployments` follow it, for their own SQL."""

    def __init__(self, stack, binaries=None, options=()):
        self._stack, self._binaries, self._options = stack, binaries, options
        self.ports = [URL(stack.database_url).port, free_port()]
        self._primary = 0
        self._servers, self._owners = [stack.postgres, None], [ExitStack(), ExitStack()]
        self.deployments = []

    def close(self):
        for owner in self._owners:
            owner.close()

    @property
    def primary(self):
        return self._servers[self._primary]

    @property
    def standby(self):
        return self._servers[1 - self._primary]

    def url(self, of_standby=False, like=None):
        return str(
            URL(like or self._stack.database_url).with_port(self.ports[self._primary ^ of_standby])
        )

    def url_of_both(self, like):
        hosts = ",".join(f"127.0.0.1:{port}" for port in self.ports)
        return like.replace(f"127.0.0.1:{URL(like).port}", hosts)

    async def add_standby(self):
        """In place of the last primary, if there was one."""
        place = 1 - self._primary
        await asyncio.to_thread(self._owners[place].close)
        folder = self._stack.folder / f"standby{place}"
        await asyncio.to_thread(copy_primary, folder, self.url(), self._binaries)
        made = standby(folder, self.ports[place], self._binaries, self._options)
        # Not in a thread, since a child ends with the thread that started it.
        self._servers[place] = self._owners[place].enter_context(made)
        streaming = "SELECT FROM pg_stat_replication WHERE state = 'streaming'"
        await eventually(lambda: execute(self.url(), streaming), within=60)

    async def make_synchronous(self):
        """Later standbys copy the setting, so no commit ever goes without one."""
        setting = "ALTER SYSTEM SET synchronous_standby_names = '*'"
        for url in (self.url(), self.url(of_standby=True)):
            await execute(url, setting, "SELECT pg_reload_conf()")
        await self.until_protected()

    async def until_protected(self):
        waiting = (
            "SELECT FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'"
        )
        await eventually(lambda: execute(self.url(), waiting), within=60)

    async def stop(self, server, how=signal.SIGQUIT):
        server.process.send_signal(how)
        await eventually(lambda: not server.running, within=60)

    async def promote(self):
        self._primary = 1 - self._primary
        await execute(self.url(), "SELECT pg_promote()")
        for each in self.deployments:
            each.stack = replace(each.stack, database_url=self.url(), postgres=self.primary)
            each.database_url = self.url(like=each.database_url)


class RedisPair:
    """With `watched`, one Sentinel promotes the replica when the primary is gone."""

    PASSWORD, SENTINEL_PASSWORD, NAME = "pair", "watch", "spotter"

    def __init__(self, folder, watched):
        self.ports, self.sentinel_port = [free_port(), free_port()], free_port()
        options = [f"masterauth {self.PASSWORD}", "repl-diskless-sync-delay 0"]
        self.servers = [
            valkey(folder / str(p), p, self.PASSWORD, None, options) for p in self.ports
        ]
        self.clients = [Redis(host="127.0.0.1", port=p, password=self.PASSWORD) for p in self.ports]
        self.urls = [f"redis://:{self.PASSWORD}@127.0.0.1:{port}" for port in self.ports]
        self._sentinels = [self._sentinel(folder)] if watched else []
        # Nothing listens on the first.
        hosts = f"127.0.0.1:{free_port()},127.0.0.1:{self.sentinel_port}"
        self.url = (
            f"redis+sentinel://:{self.PASSWORD}@{hosts}/{self.NAME}/2"
            f"?sentinel_password={self.SENTINEL_PASSWORD}"
        )

    def _sentinel(self, folder):
        options = [
            f"sentinel monitor {self.NAME} 127.0.0.1 {self.ports[0]} 1",
            f"sentinel auth-pass {self.NAME} {self.PASSWORD}",
            f"sentinel down-after-milliseconds {self.NAME} 1000",
            f"sentinel failover-timeout {self.NAME} 3000",
        ]
        child = valkey(
            folder / "sentinel", self.sentinel_port, self.SENTINEL_PASSWORD, None, options
        )
        config = child.command[1]
        config.write_text(config.read_text().replace('save ""\n', ""))
        child.command.append("--sentinel")
        return child

    async def __aenter__(self):
        for server in self.servers:
            server.start()
            server.wait_until_ready()
        await self.follow(1)
        for sentinel in self._sentinels:
            sentinel.start()
            sentinel.wait_until_ready()
            await eventually(self.is_protected, within=60)
        return self

    async def __aexit__(self, *error):
        for client in self.clients:
            await client.aclose()
        for child in self._sentinels + self.servers:
            child.stop()

    async def follow(self, place):
        """Makes that one the other's replica."""
        await self.clients[place].replicaof("127.0.0.1", self.ports[1 - place])
        await self.until_linked(place)

    async def until_linked(self, place):
        async def is_linked():
            return (await self.clients[place].info()).get("master_link_status") == "up"

        await eventually(is_linked, within=60)

    async def _ask_sentinel(self, question):
        address = {"host": "127.0.0.1", "port": self.sentinel_port, "protocol": 2}
        async with Redis(**address, password=self.SENTINEL_PASSWORD) as sentinel:
            return await sentinel.execute_command("SENTINEL", question, self.NAME)

    async def primary(self):
        """Its place, as the Sentinel has it."""
        return self.ports.index(int((await self._ask_sentinel("GET-MASTER-ADDR-BY-NAME"))[1]))

    async def is_protected(self):
        with suppress(RedisError):
            replicas = await self._ask_sentinel("REPLICAS")
            return any(b"slave" in fields and b"ok" in fields for fields in replicas)

    async def fail_over(self):
        """Kills the primary. Returns its place, once the Sentinel has promoted the other."""
        old = await self.primary()
        self.servers[old].process.kill()

        async def has_moved():
            return await self.primary() != old

        await eventually(has_moved, within=60)
        return old
