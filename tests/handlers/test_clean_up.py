from uuid import UUID

import pytest

from handlers import clean_up
from storage import expired
from storage.postgres import Database
from tests.support.deployment import create_database, database_url, execute


async def test_only_what_has_expired_goes(world, services, monkeypatch):
    monkeypatch.setattr(clean_up, "BATCH", 2)
    user = await world.user(connect=False)
    user_id, room = UUID(user.id), f"test:{user.id}"
    await world.sql(
        """
        WITH ages AS (
            SELECT days, now() - days * interval '1 day' AS at
            FROM unnest('{0, 6, 8, 29, 31, 40, 50}'::integer[]) days
        ), ended AS (
            INSERT INTO logins (user_id, expires_at, ended_at, end_reason)
            SELECT $1::uuid, now() + interval '1 day', at, days::text FROM ages
            UNION ALL SELECT $1, at, NULL, days::text FROM ages
        ), mailed AS (
            INSERT INTO links (token_hash, user_id, purpose, email, expires_at)
            SELECT uuid_send(gen_random_uuid()), $1, 'verify', days, at FROM ages
        ), remembered AS (
            INSERT INTO remembered_results (user_id, client_id, quotes, created_at)
            SELECT $1, days, '{}', at FROM ages
        )
        INSERT INTO room_events (room, seq, name, quotes, created_at)
        SELECT $2, days, 'test', '{}', at FROM ages
        """,
        user_id,
        room,
    )
    await clean_up.clean_up(services)

    async def ages(sql, key=user_id):
        return sorted(int(row[0]) for row in await world.sql(sql, key) if str(row[0]).isdigit())

    assert await ages("SELECT end_reason FROM logins WHERE user_id = $1") == [0, 0]
    assert await ages("SELECT email FROM links WHERE user_id = $1") == [0, 6, 8, 29]
    assert await ages("SELECT client_id FROM remembered_results WHERE user_id = $1") == [
        0,
        6,
        8,
        29,
    ]
    assert await ages("SELECT seq FROM room_events WHERE room = $1", room) == [0, 6]
    assert await user.ticket()


@pytest.mark.parametrize("table", ["room_events", "remembered_results"])
async def test_with_nothing_due_it_reads_next_to_nothing(stack, template, table):
    """Also once new rows have filled the gaps that old ones left."""
    url = database_url(stack, await create_database(stack, template))
    key = "room, seq, name" if table == "room_events" else "client_id, user_id"
    row = "'r', n, 'x'" if table == "room_events" else "n, gen_random_uuid()"
    add = f"""
        INSERT INTO {table} ({key}, created_at) SELECT {row}, now() - (n % 2) * interval '40 days'
        FROM generate_series($1::integer, $1 + 40000, $2::integer) n
    """
    database = await Database.open(url, 1)
    try:
        async with database.transaction(None) as db:
            await db.execute(add, 0, 1)
            assert await expired.delete_some(db, table, 50_000) == 20_000
        await execute(url, f"VACUUM ANALYZE {table}")
        pages = "SELECT sum(pg_stat_get_xact_blocks_fetched(oid)) FROM pg_class WHERE relname ^@ $1"
        async with database.transaction(None) as db:
            await db.execute(add, 100_000, 2)
            before = await db.fetchval(pages, table)
            assert await expired.delete_some(db, table, 1000) == 0
            assert await db.fetchval(pages, table) - before < 20
    finally:
        await database.close()
