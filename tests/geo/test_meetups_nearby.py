"""meetup:nearby against a brute-force search, on a server with or without PostGIS."""

import json
from datetime import UTC, datetime, timedelta
from random import Random
from uuid import UUID

import pytest

from geo import haversine, sphere
from geo.grid import snap
from storage.meetups import meetups
from storage.meetups.meetups import Search
from tests.support.earth import haversine_km
from tests.support.meetups import ahead, host, join, members
from tests.support.world import refused


async def found(user, **search):
    """Through all the pages."""
    page = await user.call("meetup:nearby", **search)
    rest = page["next"] and await found(user, **search | {"cursor": page["next"]})
    return page["meetups"] + (rest or [])


@pytest.mark.parametrize("centre", [(48.1, 11.6), (-17, 179.99), (89.9, 100)])
async def test_it_finds_what_brute_force_finds(world, centre):
    (me, seeker), rng, made = await members(world, 2), Random(1), []
    for _ in range(20):
        lat = min(90, centre[0] + rng.choice([0, rng.uniform(-0.3, 0.3)]))
        lon = (centre[1] + rng.choice([0, rng.uniform(-0.3, 0.3)]) + 180) % 360 - 180
        made.append(await host(me, lat=lat, lon=lon, startsAt=ahead(days=rng.randint(1, 3))))
    for each in made:
        each["km"] = round(haversine_km(snap(*centre), (each["lat"], each["lon"])), 1)
    made.sort(key=lambda each: (each["km"], each["startsAt"], each["id"]))
    for km in (0.5, 20, 500):
        answer = await found(seeker, lat=centre[0], lon=centre[1], maxDistanceKm=km, limit=6)
        expected = [(each["id"], each["km"]) for each in made if each["km"] <= km]
        assert [(each["id"], each["distanceKm"]) for each in answer] == expected != []


async def test_its_defaults_and_filters(world):
    me, seeker = await members(world, 2)
    here = {"lat": 48.0, "lon": 11.0}
    for hour, (title, changes) in enumerate(
        {
            "any": {},
            "run": {"activity": "running"},
            "pro": {"level": "pro"},
            "full": {"capacity": 1},
            "later": {"startsAt": ahead(days=15)},
            "far": {"lat": 48.5},
            "nowhere": {"lat": None, "lon": None},
            "closed": {"visibility": "partners"},
            "cancelled": {},
            "removed": {},
        }.items(),
        1,
    ):
        about = here | {"startsAt": ahead(hours=hour), "directions": "Court 3"} | changes
        meetup = await host(me, title=title, **about)
        if title == "cancelled":
            await me.call("meetup:cancel", meetupId=meetup["id"])
    await join(meetup, seeker)
    await me.call("meetup:remove", meetupId=meetup["id"], userId=seeker.id)
    await host(await world.user(), title="another tenant's", **here)

    with refused("invalid", "lat"):
        await found(seeker)
    await seeker.call("location:set", **here)
    for search, titles in [
        ({}, "any run pro full"),
        ({"activity": "running"}, "run"),
        ({"level": "beginner"}, "any run full"),
        ({"withFreePlace": True}, "any run pro"),
        ({"from": ahead(minutes=90), "to": ahead(minutes=200)}, "run pro"),
        ({"from": ahead(days=10)}, "later"),
        ({"maxDistanceKm": 60}, "any run pro full far"),
        ({"lat": 48.5, "lon": 11.0}, "far"),
    ]:
        answer = await found(seeker, **search)
        assert [each["title"] for each in answer] == titles.split(), search
        assert "Court 3" not in str(answer)
    for field, search in [("cursor", {"cursor": "12"}), ("to", {"from": ahead(days=1)})]:
        with refused("invalid", field):
            await found(seeker, to=ahead(hours=1), **search)


async def test_it_reads_the_index_under_row_security(world, services):
    [me] = await members(world, 1)
    await host(me, lat=48, lon=11)
    now = datetime.now(UTC)
    box = sphere.box(48, 11, 25)
    search = Search(48, 11, 25_000, *box, now, now + timedelta(14), None, None, False)
    copies = """
        INSERT INTO meetups SELECT (jsonb_populate_record(m, jsonb_build_object(
            'id', gen_random_uuid(), 'lat', n % 80, 'lon', n % 170
        ))).* FROM meetups m, generate_series(1, 2000) n WHERE host_id = $1
    """
    await world.sql(copies, me.id)
    await world.sql("ANALYZE meetups")
    async with services.database.transaction(UUID(me.id), snapshot=True) as db:
        sql = f"EXPLAIN (FORMAT JSON) {meetups.nearby_sql(haversine.METRES)}"
        plan = json.dumps(await db.fetchval(sql, *search, None, None, None, 20))
    await world.sql("DELETE FROM meetups WHERE host_id = $1", me.id)
    condition = plan.partition("meetups_by_place")[2].partition("Index Cond")[2].split('"')[2]
    assert all(f"({column} " in condition for column in ("tenant_id", "lat", "lon", "starts_at"))
