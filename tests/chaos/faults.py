"""The faults. Each does its harm, waits, and undoes only what an operator would have to."""

import asyncio
import signal
from contextlib import suppress

import asyncpg
from redis.exceptions import RedisError

from tests.chaos.transports import Polling
from tests.support.world import eventually


class Faults:
    def __init__(self, world, stores, phones, random):
        self.world, self.phones, self.random = world, phones, random
        self.postgres, self.redis, self.proxy = stores
        self.nodes = world.deployment.nodes
        # Which of the pair is Redis's primary. The proxy stands for its name.
        self.redis_place = 0
        # Two faults at once are never aimed at the same thing.
        self.by_target = {
            "node": [self.kill_node, self.kill_before_publish, self.freeze_node, self.roll_nodes],
            "redis": [
                self.kill_redis,
                self.flush_redis,
                self.drop_subscribers,
                self.mute_redis,
                self.fail_over_redis,
            ],
            "postgres": [
                self.crash_postgres,
                self.cut_connections,
                self.exhaust_pools,
                self.fail_over_postgres,
            ],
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
        server = self.redis.servers[self.redis_place]
        server.process.kill()
        await self._while()
        await self._restart(server)

    async def _redis_primary(self):
        client = self.redis.clients[self.redis_place]
        with suppress(RedisError):  # Replaces a connection that a fault has cut.
            await client.ping()
        return client

    async def flush_redis(self):
        await (await self._redis_primary()).flushall()

    async def drop_subscribers(self):
        await (await self._redis_primary()).client_kill_filter(_type="pubsub")

    async def fail_over_redis(self):
        """The old primary dies, or lives on as a replica. The name moves a little later."""
        old, new = self.redis_place, 1 - self.redis_place
        await self.redis.until_linked(new)
        is_killed = self.random.random() < 0.5
        if is_killed:
            self.redis.servers[old].process.kill()
            await self.redis.clients[new].replicaof("NO", "ONE")
        else:
            await (await self._redis_primary()).execute_command("FAILOVER")
        await self._while()
        self.redis_place = new
        self.proxy.move_to(self.redis.urls[new])
        if is_killed:
            await self._restart(self.redis.servers[old])
            await self.redis.follow(old)
        await self.redis.until_linked(old)

    async def mute_redis(self):
        self.proxy.discarding = True
        await self._while(3)
        self.proxy.discarding = False

    async def crash_postgres(self):
        await self._restart(
            self.postgres.primary, self.random.choice([signal.SIGQUIT, signal.SIGINT])
        )

    async def fail_over_postgres(self):
        """No commit goes through until the new primary has a standby of its own."""
        await self.postgres.until_protected()
        await self.postgres.stop(self.postgres.primary)
        await self.postgres.promote()
        await self.postgres.add_standby()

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
