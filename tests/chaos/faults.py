"""The faults. Each does its harm, waits, and undoes only what an operator would have to."""

import asyncio
import signal
from contextlib import suppress

import asyncpg
from redis.exceptions import RedisError

from tests.chaos.transports import Polling
from tests.support.world import eventually


class Faults:
    def __init__(self, world, proxy, phones, random):
        self.world, self.proxy, self.phones, self.random = world, proxy, phones, random
        self.nodes, self.stack = world.deployment.nodes, world.deployment.stack
        # Two faults at once are never aimed at the same thing.
        self.by_target = {
            "node": [self.kill_node, self.kill_before_publish, self.freeze_node, self.roll_nodes],
            "redis": [self.kill_redis, self.flush_redis, self.drop_subscribers, self.mute_redis],
            "postgres": [self.crash_postgres, self.cut_connections, self.exhaust_pools],
            "phones": [
                self.lose_acknowledgements,
                self.stop_reading,
                self.cut_polls,
                self.reconnect_all,
            ],
        }

    async def _while(self, seconds=2.0):
        await asyncio.sleep(seconds * self.random.uniform(0.5, 1.5))

    async def _restart(self, child, number=None):
        if number and child.running:
            child.process.send_signal(number)
        await eventually(lambda: not child.running, within=60)
        async with asyncio.timeout(120):
            while not (child.running and child.is_ready()):
                if not child.running:  # As a supervisor would, while a server is still down.
                    child.start()
                await asyncio.sleep(0.1)

    async def kill_node(self):
        await self._restart(self.random.choice(self.nodes), signal.SIGKILL)

    async def kill_before_publish(self):
        node = self.random.choice(self.nodes)
        node.process.send_signal(signal.SIGUSR1)
        await self.reconnect_all()  # So that it has someone to write for.
        await self._restart(node)

    async def freeze_node(self):
        node = self.random.choice(self.nodes)
        node.process.send_signal(signal.SIGSTOP)
        await self._while(6)
        node.process.send_signal(signal.SIGCONT)

    async def roll_nodes(self):
        for node in self.nodes:
            await self._restart(node, signal.SIGTERM)

    async def kill_redis(self):
        self.stack.valkey.process.kill()
        await self._while()
        await self._restart(self.stack.valkey)

    async def flush_redis(self):
        with suppress(RedisError):
            await self.world.redis.ping()
        await self.world.redis.flushall()

    async def drop_subscribers(self):
        with suppress(RedisError):
            await self.world.redis.ping()
        await self.world.redis.client_kill_filter(_type="pubsub")

    async def mute_redis(self):
        self.proxy.discarding = True
        await self._while(3)
        self.proxy.discarding = False

    async def crash_postgres(self):
        await self._restart(
            self.stack.postgres, self.random.choice([signal.SIGQUIT, signal.SIGINT])
        )

    async def cut_connections(self):
        await self.world.sql(
            """
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity
            WHERE usename = current_user AND pid <> pg_backend_pid()
            """
        )

    async def exhaust_pools(self):
        """Nearly every query needs this table, so each connection soon waits for it."""
        db = await self.world.connect_sql()
        with suppress(asyncpg.DeadlockDetectedError):
            await db.execute("BEGIN; LOCK TABLE rooms")
            await self.reconnect_all()
            await self._while(4)
        await db.close()

    async def lose_acknowledgements(self):
        for phone in self.random.sample(self.phones, len(self.phones) // 4):
            phone.lose_acknowledgements()

    async def stop_reading(self):
        for phone in self.random.sample(self.phones, len(self.phones) // 10):
            if phone.socket:
                phone.socket.transport.stop_reading()

    async def cut_polls(self):
        """The node sees half of the cuts. The others swallow an answer on its way."""
        transports = [phone.socket.transport for phone in self.phones if phone.socket]
        for polling in (each for each in transports if isinstance(each, Polling)):
            self.random.choice([polling.cut_poll, polling.swallow_answer])()

    async def reconnect_all(self):
        for phone in self.phones:
            phone.cut_off()

    def schedule(self, count, only=None):
        """Every fault alone, and then mixtures of up to three."""
        kinds = [fault for faults in self.by_target.values() for fault in faults]
        if only:
            return [[getattr(self, name)] for name in only]
        rounds = [[fault] for fault in self.random.sample(kinds, len(kinds))]
        while sum(map(len, rounds)) < count:
            targets = self.random.sample(sorted(self.by_target), self.random.randint(2, 3))
            rounds.append([self.random.choice(self.by_target[target]) for target in targets])
        return rounds
