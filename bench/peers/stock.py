"""The Python peer, for fan-out and memory: python-socketio's own server and Redis manager."""

import asyncio
import hashlib
import json
import os
from pathlib import Path
from typing import Any
from uuid import UUID

import asyncpg
import socketio
import uvloop
from aiohttp import web
from redis.asyncio import BlockingConnectionPool, Redis

APPEND = Path(__file__).with_name("append.sql").read_text()

# The settings that Spotter's hot writes have.
PLANNER = {"plan_cache_mode": "force_generic_plan", "enable_seqscan": "off", "jit": "off"}


async def serve() -> None:
    pool = await asyncpg.create_pool(
        os.environ["DATABASE_URL"], min_size=10, max_size=10, server_settings=PLANNER
    )
    redis = Redis.from_pool(BlockingConnectionPool.from_url(os.environ["REDIS_URL"]))
    manager = socketio.AsyncRedisManager(
        os.environ["REDIS_URL"], redis_options={"max_connections": 2000}
    )
    server = socketio.AsyncServer(async_mode="aiohttp", client_manager=manager, always_connect=True)
    users: dict[str, UUID] = {}

    async def connect(sid: str, environ: object, auth: dict[str, str]) -> None:
        ids = await redis.getdel(f"ticket:{hashlib.sha256(auth['ticket'].encode()).hexdigest()}")
        assert isinstance(ids, bytes)
        users[sid] = UUID(bytes=ids[:16])
        await server.enter_room(sid, f"user:{users[sid]}")
        await server.emit("ready", {"userId": str(users[sid])}, to=sid, ignore_queue=True)

    async def log(sid: str, request: dict[str, Any]) -> dict[str, object]:
        room, client_id = f"workout:{request['workoutId']}", request.pop("clientId")
        event = json.dumps({"set": request})
        seq = await pool.fetchval(APPEND, room, users[sid], client_id, "workout:set", event)
        await server.emit("workout:set", {"room": room, "seq": seq, "set": request}, to=room)
        return {"ok": True, "data": request}

    async def join(sid: str, request: dict[str, str]) -> dict[str, object]:
        await server.enter_room(sid, request["room"])
        return {"ok": True, "data": {}}

    handlers = {"connect": connect, "workout:log": log, "room:join": join}
    for name, handler in handlers.items():
        server.on(name, handler)
    app = web.Application()
    server.attach(app)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", int(os.environ["PORT"]), backlog=4096).start()
    await asyncio.Event().wait()


if __name__ == "__main__":
    uvloop.run(serve())
