from uuid import UUID

import asyncpg
import pytest

from storage.postgres import Database


@pytest.fixture
async def database(cluster):
    """One connection, so that every caller reuses it."""
    database = await Database.open(cluster.database_url, 1)
    yield database
    await database.close()


async def test_callers_on_one_connection_see_only_their_own(world, database):
    a, _, conversation = await world.pair()
    stranger = await world.user()
    await a.say(conversation)
    for user, messages in [(a, 1), (stranger, 0), (a, 1)]:
        async with database.transaction(UUID(user.id)) as db:
            assert [str(row["id"]) for row in await db.fetch("SELECT id FROM users")] == [user.id]
            assert await db.fetchval("SELECT count(*) FROM messages") == messages
            assert await db.fetchval("SELECT count(*) FROM locations") == messages
            assert await db.fetchval("SHOW lock_timeout") == "7s"

    async with database.transaction(None) as db:
        assert await db.fetchval("SELECT caller()") is None
        await db.execute("SET LOCAL ROLE spotter_app")
        for table in ("users", "tenants", "profiles", "messages", "workouts", "rooms"):
            assert await db.fetch(f"SELECT FROM {table}") == []


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT FROM passwords",
        "SELECT FROM logins",
        "SELECT FROM room_events",
        "SELECT FROM pgqueuer",
        "UPDATE users SET role = 'system_admin'",
        "INSERT INTO matches (user_a, user_b) VALUES (caller(), caller())",
    ],
)
async def test_operations_cannot_reach_credentials_or_raise_their_rights(database, statement):
    with pytest.raises(asyncpg.InsufficientPrivilegeError):
        async with database.transaction(UUID(int=1)) as db:
            await db.execute(statement)
