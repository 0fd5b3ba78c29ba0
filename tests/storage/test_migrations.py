import asyncio

import pytest

from storage.errors import StartupError
from storage.migrate import migrate, migrate_to, require_current
from storage.schema.migrations import Migration, bundled
from tests.support.deployment import create_database, database_url, execute


@pytest.fixture
async def url(stack):
    return database_url(stack, await create_database(stack))


async def test_two_at_once_apply_each_migration_once(url):
    with pytest.raises(StartupError, match="spotter migrate"):
        await require_current(url)
    first, second = await asyncio.gather(migrate(url), migrate(url))
    assert [] in (first, second)
    assert sorted(name for name in first + second if name.endswith(".sql")) == [
        migration.name for migration in bundled()
    ]
    await require_current(url)


async def test_a_failing_migration_leaves_nothing_and_an_edited_one_is_refused(url):
    good = Migration("1.sql", "CREATE TABLE one ()")
    with pytest.raises(StartupError, match=r"2\.sql failed"):
        await migrate_to(url, [good, Migration("2.sql", "CREATE TABLE two (); SELECT 1 / 0")])
    [row] = await execute(url, "SELECT to_regclass('one')::text, to_regclass('two')::text")
    assert tuple(row) == ("one", None)
    with pytest.raises(StartupError, match=r"1\.sql has changed"):
        await migrate_to(url, [Migration("1.sql", "CREATE TABLE other ()")])


def test_each_migration_opens_by_saying_how_to_undo_it():
    for migration in bundled():
        assert "-- Undo: " in migration.sql.partition("\n\n")[0], migration.name


async def test_a_database_that_is_not_utf8_is_refused(stack):
    create = "CREATE DATABASE plain ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0"
    await execute(stack.database_url, create)
    with pytest.raises(StartupError, match="ENCODING UTF8"):
        await migrate(database_url(stack, "plain", "spotter"))
