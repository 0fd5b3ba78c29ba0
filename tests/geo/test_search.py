"""The search against a brute-force one, on whichever back end the server has."""

import random
from datetime import date
from types import SimpleNamespace
from uuid import UUID

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geo.grid import snap
from geo.nearby import NearbySearch
from storage.migrate import migrate
from storage.postgres import Database
from tests.support.deployment import (
    OWNER,
    create_database,
    database_url,
    execute,
    postgres_tool,
    run_sync,
)
from tests.support.earth import haversine_km

EDGES = [(0, 180), (-17, -179.99), (65, 179.9), (90, 0), (89.9, 100), (-90, 0), (-89.5, -180)]


@pytest.fixture(scope="module")
def url(stack, template):
    return database_url(stack, run_sync(create_database(stack, template)))


def make_people(centre, spread, rng):
    """With a small spread many share a cell, or lie equally far on either side of one."""
    people = []
    for _ in range(60):
        lat = centre[0] + rng.uniform(-spread, spread)
        lon = centre[1] + rng.uniform(-spread, spread) * (1 if abs(centre[0]) < 89 else 10_000)
        lat, lon = snap(lat if abs(lat) <= 90 else 2 * centre[0] - lat, (lon + 180) % 360 - 180)
        people.append(
            SimpleNamespace(
                id=UUID(int=rng.getrandbits(128)),
                gender=rng.choice(["male", "male", "female", "female", "other", "unknown"]),
                skill=rng.choice(["beginner", "beginner", "advanced", "pro"]),
                activities=rng.choice([["gym"], ["gym"], ["gym", "tennis"], ["tennis"]]),
                wants=rng.choice(["any"] * 5 + ["female", "other"]),
                session=rng.choice(["match"] * 7 + ["private"]),
                reach=rng.choice([1, 20, 25, 26, 100, 300, 500, 500]),
                lat=lat,
                lon=lon,
            )
        )
    return people


def brute_force(me, people):
    found = []
    for other in people:
        km = haversine_km((me.lat, me.lon), (other.lat, other.lon))
        if (
            other is not me
            and km <= min(me.reach, other.reach)
            and set(me.activities) & set(other.activities)
            and me.session == other.session
            and me.wants in ("any", other.gender)
            and other.wants in ("any", me.gender)
        ):
            found.append((other.skill != me.skill, round(km * 1000), other.id))
    return [(person, metres / 1000) for _, metres, person in sorted(found)]


async def search(url, asks, people=()):
    """`people`, if given, replace those in the deck."""
    database = await Database.open(url, 1)
    try:
        async with database.transaction(None) as db:
            if people:
                await db.execute("DELETE FROM locations")
            await db.executemany(
                """
                WITH u AS (
                    INSERT INTO users (id, tenant_id, username, email)
                    SELECT $1::uuid, id, $1, $1 FROM tenants
                ), p AS (
                    INSERT INTO profiles (user_id, name, birth_date, gender, skill_level)
                    VALUES ($1, 'N', '1990-01-01', $2, $3)
                ), w AS (INSERT INTO preferences VALUES ($1, $4, $5, $6, $7))
                INSERT INTO locations VALUES ($1, $8, $9)
                """,
                [tuple(vars(person).values()) for person in people],
            )
        async with database.connection(60) as db:
            nearby = await NearbySearch.for_database(db)
        answers = []
        for me, size in asks:
            async with database.transaction(me.id, snapshot=True) as db:
                answers.append(await nearby.candidates(db, date.min, size))
        return answers
    finally:
        await database.close()


def at_every_edge(test):
    for number, centre in enumerate(EDGES):
        test = example(centre, 0.02, number)(example(centre, 0.5, number)(test))
    return test


@settings(max_examples=6)
@at_every_edge
@given(
    st.tuples(st.floats(-85, 85), st.floats(-180, 180)),
    st.sampled_from([0.01, 0.2, 3]),
    st.integers(),
)
def test_the_deck_is_what_brute_force_finds(url, centre, spread, seed):
    people = make_people(centre, spread, random.Random(repr((centre, spread, seed))))
    asks = list(zip(people, [1, 2, 3, 5, 10, 100], strict=False))
    for (me, size), cards in zip(asks, run_sync(search(url, asks, people)), strict=True):
        expected = brute_force(me, people)[:size]
        assert [card.id for card in cards] == [person for person, _ in expected]
        assert [c.distance_km for c in cards] == pytest.approx(
            [km for _, km in expected], abs=0.051
        )


async def test_a_data_only_dump_deals_the_same_cards_without_postgis(stack, url):
    people = make_people((0, 180), 0.1, random.Random(1))
    asks = [(person, 100) for person in people[:5]]
    before = await search(url, asks, people)

    # The plain owner may not create PostGIS, so this database is without it on any server.
    await execute(stack.database_url, f"CREATE DATABASE moved OWNER {OWNER} TEMPLATE template0")
    source, target = (database_url(stack, n, "spotter") for n in (url.rpartition("/")[2], "moved"))
    await execute(target, "CREATE EXTENSION earthdistance CASCADE")
    await migrate(database_url(stack, "moved"))
    tables = await execute(target, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    await execute(target, "ALTER TABLE audit_log DISABLE TRIGGER append_only")
    await execute(target, f"TRUNCATE {', '.join(row[0] for row in tables)}")
    dump = postgres_tool("pg_dump", "--data-only", "--exclude-table=spatial_ref_sys", source)
    postgres_tool(
        "psql", "--single-transaction", "-v", "ON_ERROR_STOP=1", "-f", "-", target, stdin=dump
    )

    assert await execute(target, "SELECT WHERE to_regtype('geography') IS NULL")
    assert any(before) and await search(database_url(stack, "moved"), asks) == before
