import asyncio

import asyncpg
import socketio
from redis.crc import key_slot

from rt.embedded.processes import free_port
from tests.handlers.imports.test_import import long_history, upload
from tests.support.engines import RedisCluster, nginx, pgbouncer
from tests.support.metrics import becomes, metric
from tests.support.personal_data import download
from tests.support.world import eventually, new_id


async def test_a_redis_cluster_carries_rooms_through_a_failover(deploy, tmp_path):
    async with RedisCluster(tmp_path) as cluster:
        world = deploy(REDIS_URL=cluster.url, RATE_LIMITS="true")
        a, b, conversation = await world.pair()
        while key_slot(b.room.encode()) > 9999:  # Until the first primary holds the room.
            a, b, conversation = await world.pair()

        def holders():
            clients = enumerate(cluster.clients)
            alive = ((n, client) for n, client in clients if cluster.servers[n].running)
            return [n for n, client in alive if client.pubsub_shardchannels(f"*{b.room}*")]

        assert holders() == [0]
        await a.call("chat:typing", conversationId=conversation, typing=True)
        await b.hear("chat:typing")

        cluster.servers[0].process.kill()
        cluster.servers[0].process.wait()
        await a.say(conversation, "during")
        await b.hear("chat:message", within=10)
        await eventually(lambda: holders() == [3], within=60)

        async def typing_crosses():
            await a.call("chat:typing", conversationId=conversation, typing=False)
            return any(not event["typing"] for event in b.heard("chat:typing"))

        await eventually(typing_crosses)
        for node in (0, 1):
            await eventually(lambda node=node: becomes(world, "ok", node))
        await world.pair()


async def test_nodes_work_through_pgbouncer_in_transaction_mode(world):
    with pgbouncer(world.deployment.database_url, pool_size=3) as url:
        async with world.deployment.local_node(DATABASE_URL=url, PGBOUNCER="true"):

            async def story():
                a, b, conversation = await world.pair(nodes=(-1, -1))
                workout = await a.call("workout:start", visibility="partners")
                await b.call("room:join", room=workout["room"])
                squat = await a.exercise_id()
                for n in range(1, 11):
                    await a.say(conversation, a.id)
                    await a.call("workout:log", workoutId=workout["id"], exerciseId=squat)
                    await b.call("chat:read", conversationId=conversation, number=n)
                    [listed] = (await b.call("chat:list"))["conversations"]
                    assert (listed["lastMessageSnippet"], listed["unreadCount"]) == (a.id, 0)
                await b.connect(since=0)
                assert len(b.heard("chat:message")) == 10
                assert (await b.request("GET", "/api/bootstrap/get"))["user"]["id"] == b.id

            await asyncio.gather(*(story() for _ in range(6)))


async def test_imports_and_exports_leave_no_statement_on_pgbouncers_server(world):
    """Each process numbers its statements from one, so another node's would meet them there."""
    with pgbouncer(world.deployment.database_url, pool_size=1) as url:
        async with world.deployment.local_node(DATABASE_URL=url, PGBOUNCER="true"):
            user = await world.user(-1, connect=False)
            results = [await upload(user, long_history(45)) for _ in range(2)]
            assert [(each["workouts"], each["duplicates"]) for each in results] == [
                (45, 0),
                (0, 45),
            ]
            files = await download(user)
            assert [len(files[name]) for name in files if name.endswith("sets.json")] == [450]
            # The simple protocol, which prepares nothing itself.
            db = await asyncpg.connect(url)
            assert await db.execute("SELECT FROM pg_prepared_statements") == "SELECT 0"
            await db.close()


async def test_nginx_carries_every_transport_to_two_nodes(deploy):
    port = free_port()
    front = f"http://127.0.0.1:{port}"
    world = deploy(PUBLIC_BASE_URL=front)
    with nginx(port, world.deployment.ports[:2]):
        node_urls, world.deployment.urls = world.deployment.urls, [front] * 3
        a, b, conversation = await world.pair()
        for transports in (["polling"], ["polling", "websocket"], ["websocket"]):
            client, heard = socketio.AsyncClient(reconnection=False), []
            client.on("chat:message", heard.append)
            auth = {"ticket": await b.ticket()}
            await client.connect(front, auth=auth, transports=transports, wait_timeout=10)
            payload = {"conversationId": conversation, "body": "hi", "clientId": new_id()}
            assert (await client.call("chat:send", payload))["ok"]
            await a.say(conversation)
            await eventually(lambda heard=heard: len(heard) == 2)
            assert client.transport() == transports[-1]
            await client.disconnect()
        assert (await world.http.get(f"{front}/metrics")).status == 404

        world.deployment.urls = node_urls
        for _ in range(4):
            await a.connect()
        assert all([await metric(world, "sockets", node) for node in (0, 1)])
