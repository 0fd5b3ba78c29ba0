"""A database as a managed service lays it out: extensions apart, and generous default rights."""

import asyncio

import asyncpg
import pytest

from storage.errors import StartupError
from storage.migrate import migrate
from storage.postgres import connect
from storage.schema.migrations import Migration, bundled
from storage.schema.privileges import outsiders
from tests.support.debian import (
    API_ROLES,
    create_supabase_database,
    debian_stack,
    without_processes,
)
from tests.support.deployment import OWNER, database_url, execute
from tests.support.world import World, new_word
from tests.upgrade.conftest import release  # noqa: F401 (A fixture.)

POSTGIS = "CREATE EXTENSION postgis SCHEMA extensions"
GIST = "CREATE EXTENSION btree_gist SCHEMA extensions"
# Asks Postgres about all that is in `public`, and so shares no list with the code under test.
REACHED = f"""
    SELECT relname::text FROM pg_class, unnest(ARRAY{API_ROLES}) role
    WHERE relnamespace = 'public'::regnamespace AND CASE
        WHEN relkind = 'S' THEN has_sequence_privilege(role, oid, 'USAGE, SELECT, UPDATE')
        ELSE has_table_privilege(role, oid, 'DELETE, TRUNCATE, TRIGGER')
            OR has_any_column_privilege(role, oid, 'SELECT, INSERT, UPDATE, REFERENCES') END
    UNION SELECT proname FROM pg_proc, unnest(ARRAY{API_ROLES}) role
    WHERE pronamespace = 'public'::regnamespace AND has_function_privilege(role, oid, 'EXECUTE')
"""
OPERATORS = (
    "CREATE TABLE notes (id serial)",
    "CREATE VIEW all_notes AS TABLE notes",
    "CREATE FUNCTION greet() RETURNS text RETURN 'hello'",
)
THEIRS = {"notes", "notes_id_seq", "all_notes", "greet"}


@pytest.fixture(scope="module")
def debian(tmp_path_factory):
    with debian_stack(tmp_path_factory.mktemp("debian")) as stack:
        yield stack


async def reached(url):
    return {name for (name,) in await execute(url, REACHED)}


async def told(url):
    db = await connect(url)
    try:
        return await outsiders(db)
    finally:
        await db.close()


@pytest.mark.parametrize(
    ("layout", "backend"),
    [
        ([POSTGIS], "postgis"),
        (
            [
                f'CREATE SCHEMA "Off Path" AUTHORIZATION {OWNER}',
                'CREATE EXTENSION postgis SCHEMA "Off Path"',
                f"ALTER DEFAULT PRIVILEGES FOR ROLE {OWNER} REVOKE ALL ON FUNCTIONS FROM PUBLIC",
            ],
            "postgis",
        ),
        (
            [
                "CREATE SCHEMA gis",
                f"GRANT USAGE ON SCHEMA gis TO {OWNER}",
                "CREATE EXTENSION postgis SCHEMA gis",
            ],
            "haversine",
        ),
    ],
    ids=["supabase", "off the path, and no function public", "not the owner's to share"],
)
async def test_the_deck_deals_wherever_postgis_is(debian, tmp_path, layout, backend):
    name = await create_supabase_database(debian, *layout)
    url, defaults = database_url(debian, name), "SELECT defaclacl::text FROM pg_default_acl"
    before = sorted(await execute(url, defaults))
    await migrate(url)
    assert (await reached(url), await told(url)) == (set(), [])
    assert sorted(await execute(url, defaults)) == before

    world = World(without_processes(debian, name, tmp_path))
    try:
        async with world.deployment.local_node() as node:
            assert node.services.nearby.backend == backend
            a, _, conversation = await world.pair(nodes=(-1, -1))
            assert (await a.say(conversation))["number"] == 1
    finally:
        await world.close()
        world.deployment.stop()


async def test_rights_stay_shut_through_later_migrations_and_grants(debian, monkeypatch):
    # The role may create PostGIS, as on Supabase, and nobody has done so yet.
    url = database_url(debian, await create_supabase_database(debian), "spotter")
    grant = "ALTER DEFAULT PRIVILEGES GRANT ALL ON {} TO anon"
    await execute(url, grant.format("TABLES"), grant.format("SEQUENCES"), *OPERATORS)
    await migrate(url)
    assert await reached(url) == THEIRS

    sql = "CREATE TABLE later (id serial);\nCREATE SEQUENCE counter;"
    later = [*bundled(), Migration("9998_later.sql", sql), Migration("9999.sql", "SELECT 1 / 0")]
    monkeypatch.setattr("storage.migrate.bundled", lambda: later)
    monkeypatch.setattr("storage.schema.ours.bundled", lambda: later)
    with pytest.raises(StartupError, match=r"9999\.sql failed"):
        await migrate(url)
    assert await execute(url, "TABLE later") == [] and await reached(url) == THEIRS
    later.pop()

    await execute(
        url,
        "GRANT SELECT (username) ON users TO anon WITH GRANT OPTION",
        "GRANT EXECUTE ON FUNCTION swipe TO PUBLIC",
        "SET ROLE anon",
        "GRANT SELECT (username) ON users TO authenticated",
    )
    assert [line for line in await told(url) if "has rights" in line] == [
        "Every role has rights on swipe. Run `spotter migrate`.",
        "The role anon has rights on users. Run `spotter migrate`.",
        "The role authenticated has rights on users. Run `spotter migrate`.",
    ]
    assert "REVOKE of anon's rights on Spotter's objects" in await migrate(url)
    assert await reached(url) == THEIRS and await migrate(url) == []
    with pytest.raises(asyncpg.InsufficientPrivilegeError):
        await execute(url, "SET ROLE spotter_deck", "SELECT swipe(gen_random_uuid(), 'yes')")

    await execute(url, "CREATE ROLE neighbour IN ROLE spotter_app")
    try:
        assert any("neighbour can act as any user" in line for line in await told(url))
    finally:
        await execute(url, "DROP ROLE neighbour")


async def test_the_operators_table_keeps_its_rights_even_under_one_of_our_names(debian):
    url = database_url(debian, await create_supabase_database(debian, GIST))
    await execute(url, "CREATE TABLE profiles (id uuid)")
    assert await told(url) == []
    with pytest.raises(StartupError, match='"profiles" already exists'):
        await migrate(url)
    assert await reached(url) == {"profiles"}


async def test_an_upgrade_shuts_others_out_while_the_release_serves(debian, release, tmp_path):  # noqa: F811
    name = await create_supabase_database(debian, POSTGIS, GIST)
    env = {"DATABASE_URL": database_url(debian, name)}
    assert release.python(env, "-m", "rt", "migrate")[0] == 0
    deployment = without_processes(debian, name, tmp_path)
    deployment.nodes = [deployment.child("serve", "old", deployment.ports[0], release.folder)]
    url, world = deployment.database_url, World(deployment.start())
    try:
        await execute(url, *OPERATORS)
        assert await reached(url) > {"deck_sources", "pgqueuer", "pgqueuer_id_seq", "swipe"}
        assert len(await told(url)) == len(["PUBLIC", *API_ROLES])

        async def keep_busy(user):
            while not upgrade.done():
                await user.call("profile:update", name=new_word())
                await user.call("workout:list")

        users = [await world.user(0) for _ in range(4)]
        upgrade = asyncio.create_task(migrate(url))
        await asyncio.gather(upgrade, *map(keep_busy, users))
        assert (await reached(url), await told(url)) == (THEIRS, [])
        # The release's own deck works now too.
        a, _, conversation = await world.pair(nodes=(0, 0))
        assert (await a.say(conversation))["number"] == 1
        assert deployment.new_errors() == []
    finally:
        await world.close()
        deployment.stop()
