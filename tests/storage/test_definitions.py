"""Functions, views, triggers and policies have one current definition, which migrate applies."""

import asyncio

import asyncpg
import pytest

from storage.errors import StartupError
from storage.migrate import migrate, require_current
from storage.schema import definitions
from tests.support.deployment import create_database, database_url, execute

ANSWER = "CREATE FUNCTION answer_of() RETURNS integer LANGUAGE sql RETURN {};\n"
POLICY = "CREATE POLICY extra ON blocks TO spotter_app USING (answer_of() < 0);\n"


@pytest.fixture
async def url(stack, template):
    return database_url(stack, await create_database(stack, template))


@pytest.fixture
def add_file(monkeypatch):
    files = definitions._files()

    def add(text):
        monkeypatch.setattr(definitions, "_files", lambda: {**files, "storage/new.sql": text})
        definitions._marks.cache_clear()

    yield add
    definitions._marks.cache_clear()


async def answer(url):
    return (await execute(url, "SELECT answer_of()"))[0][0]


async def test_only_what_has_changed_is_applied_in_the_order_of_its_needs(url, add_file):
    add_file(POLICY + ANSWER.format(1))
    with pytest.raises(StartupError, match="lacks POLICY extra ON blocks"):
        await require_current(url)
    assert await migrate(url) == ["POLICY extra ON blocks", "FUNCTION answer_of"]
    add_file(POLICY + ANSWER.format(2))
    assert await migrate(url) == ["FUNCTION answer_of"]
    assert await answer(url) == 2
    add_file(POLICY + ANSWER.format(1))
    await require_current(url)  # A node from before the change may still start.


async def test_a_function_that_is_gone_stays_until_the_finish(url, add_file):
    add_file(POLICY + ANSWER.format(1))
    await migrate(url)
    add_file("")
    assert await migrate(url) == ["POLICY extra ON blocks"]
    assert await answer(url) == 1
    await migrate(url, finish=True)
    with pytest.raises(asyncpg.UndefinedFunctionError):
        await answer(url)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (ANSWER.format(2) + POLICY.replace("blocks", "nothing"), "extra ON nothing failed"),
        (ANSWER.format(2).replace("()", "(n integer)"), "other arguments"),
        (ANSWER.format(2) * 2, "defined twice"),
        (ANSWER.format(2) + "CREATE TABLE new ();\n", "belongs in a migration"),
        (ANSWER.format(2).rstrip(";\n"), "not a whole definition"),
        (f"-- @hot_call chat:send\n{ANSWER.format(2)}", "two functions are marked"),
    ],
)
async def test_one_bad_definition_keeps_all_of_them_out(url, add_file, text, error):
    add_file(ANSWER.format(1))
    await migrate(url)
    add_file(text)
    with pytest.raises(StartupError, match=error):
        await migrate(url)
    assert await answer(url) == 1


async def test_a_marked_function_joins_the_core(url, add_file):
    add_file(
        "-- @room_access lobby\n"
        "CREATE FUNCTION lobby_access(id uuid) RETURNS timestamptz LANGUAGE sql RETURN now();\n"
    )
    assert set(await migrate(url)) == {"FUNCTION lobby_access", "FUNCTION room_access"}
    assert await execute(url, "SELECT WHERE room_access('lobby:' || gen_random_uuid()) = now()")


async def test_waiting_for_a_table_holds_up_nobody_else(url, add_file):
    add_file(POLICY + ANSWER.format(1))
    slow_reader = await asyncpg.connect(url)
    await slow_reader.execute("BEGIN; TABLE blocks")
    migrating = asyncio.create_task(migrate(url))
    waiting = "SELECT FROM pg_locks WHERE relation = 'blocks'::regclass AND NOT granted"
    while not await slow_reader.fetch(waiting):
        await asyncio.sleep(0.01)
    await execute(url, "SET lock_timeout = '5s'", "TABLE blocks")
    assert not migrating.done()
    await slow_reader.close()
    await migrating
