"""What a message and a set add to the database, with their log, results and indexes."""

import asyncio

from bench.arena import Arena, Server
from bench.measuring import Figures
from bench.playing import player
from bench.traffic import Traffic

COUNT, PHONES = 20_000, 128
_TABLES = "messages, sets, personal_records, room_events, remembered_results"
_SIZE = "SELECT sum(pg_total_relation_size(name)) FROM unnest($1::text[]) name"


async def stored_bytes(arena: Arena, server: Server, traffic: Traffic) -> Figures:
    await arena.sql(f"TRUNCATE {_TABLES}", server=server)
    async with player(arena, server, traffic, PHONES) as each, each.playing():
        while each.completed < COUNT:
            await asyncio.sleep(0.1)
    size = await arena.sql(_SIZE, _TABLES.split(", "), server=server)
    return {"bytes": float(size) / each.completed}
