import json
import re
import subprocess
import sys

from handlers.gyms import check_ins
from tests.support.deployment import REPOSITORY
from tests.support.earth import haversine_km
from tests.support.gyms import check_in, open_gym, square
from tests.support.world import new_id, refused


async def test_saving_a_gym_again_replaces_it_here_with_the_fence_in_the_docs(world):
    admin, gym, _ = await open_gym(world)
    assert (gym["lat"], gym["lon"], gym["fence"]) == (48, 11, square())
    manual = (REPOSITORY / "docs/gyms.md").read_text()
    fence = json.loads(re.search(r"```json\n(.*?)```", manual, re.DOTALL)[1])
    moved = await admin.call("gym:save", gymId=gym["id"], name="Steel", fence=fence)
    assert (moved["id"], moved["name"], round(moved["lat"], 2)) == (gym["id"], "Steel", 52.52)
    assert await admin.call("gym:get", gymId=gym["id"]) == moved


def test_a_node_starts_without_loading_shapely():
    code = "import sys, rt.node, rt.worker; assert not {'shapely', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=REPOSITORY, check=True)


async def test_a_bad_fence_is_refused_with_its_fault(world):
    admin, _, _ = await open_gym(world)
    a, b, c, d, _ = square()["coordinates"][0]
    for rings, field, words in [
        ([[a, c, b, d, a]], "fence", "crosses itself near [11.0, 48.0]"),
        ([[a, b, [11, 95], a]], "fence.coordinates[0][2]", "latitude 95 is impossible"),
        ([[a, [181, 48], c, a]], "fence.coordinates[0][1]", "longitude 181 is impossible"),
        ([[a, b, c, d]], "fence.coordinates[0]", "not closed"),
        ([[a, b, a]], "fence.coordinates[0]", "three corners"),
        ([[a, b, c, a], []], "fence.coordinates[1]", "three corners"),
        ([[a, b, b, a]], "fence", "must enclose"),
        ([[a, b, [12, 49], a]], "fence", "too large"),
        ([[a, b, c, a], *square(lat=48.01)["coordinates"]], "fence", "hole outside"),
    ]:
        with refused("invalid", field) as error:
            await admin.call("gym:save", name="X", fence={"type": "Polygon", "coordinates": rings})
        assert words in error["message"]
    with refused("invalid", "fence.type"):
        await admin.call("gym:save", name="X", fence={"type": "Point", "coordinates": [11, 48]})
    assert len((await admin.call("gym:list"))["gyms"]) == 1


async def test_gyms_are_listed_nearest_first_across_the_date_line(world):
    admin, first, _ = await open_gym(world)
    gyms = [
        await admin.call("gym:save", name="G", fence=square(-17, lon))
        for lon in (180, -179.98, 179.9, 179)
    ]
    found = (await admin.call("gym:nearby", lat=-17, lon=179.99))["gyms"]
    assert [gym["id"] for gym in found] == [gym["id"] for gym in gyms[:3]]
    assert found[1]["distanceKm"] == round(haversine_km((-17, 179.99), (-17, -179.98)), 2)
    await check_in(admin, gyms[0], lon=-179.9999)

    with refused("invalid", "lat"):
        await admin.call("gym:nearby")
    await admin.call("location:set", lat=48.01, lon=11)
    assert [gym["id"] for gym in (await admin.call("gym:nearby"))["gyms"]] == [first["id"]]

    page = await admin.call("gym:list", limit=3)
    rest = await admin.call("gym:list", cursor=page["next"])
    assert [g["id"] for g in page["gyms"] + rest["gyms"]] == [g["id"] for g in (first, *gyms)]
    assert rest["next"] is None


async def test_checking_in_allows_for_accuracy_and_keeps_no_point(world):
    admin, gym, _ = await open_gym(world)

    def north(metres):
        return 48.0005 + metres / 111_195

    for fix in [
        {"lat": north(30)},
        {"lat": north(30), "accuracy": 25},
        {"lat": north(110), "accuracy": 5000},
        {"lat": -48, "lon": -169},
    ]:
        with refused("forbidden"):
            await check_in(admin, gym, **fix)
    first = await check_in(admin, gym, lat=north(30), accuracy=35, clientId="fix")
    # Any point has the same fingerprint, so that cannot be searched for the first.
    assert await check_in(admin, gym, lat=0, clientId="fix") == first
    renewed = await check_in(admin, gym)
    assert renewed["checkedInAt"] == first["checkedInAt"] and not renewed["visible"]
    assert renewed["expiresAt"] > first["expiresAt"]


async def test_moving_on_or_a_deleted_gym_ends_a_check_in(world):
    admin, gym, tenant = await open_gym(world)
    other = await admin.call("gym:save", gymId=new_id(), name="Other", fence=square(lat=49))
    member = await world.user(1, tenant=tenant)
    for place in (gym, other):
        await check_in(member, place)
        await member.call("room:join", room=place["room"])
    assert await member.hear("room:closed") == {"room": gym["room"], "reason": "checked_out"}
    await admin.call("gym:delete", gymId=other["id"])
    assert await member.hear("room:closed") == {"room": other["room"], "reason": "gym_deleted"}
    await member.hear("gym:checkedOut", lambda e: e["gymId"] == other["id"])
    assert await member.call("gym:getCheckIn") == {"checkIn": None}


async def test_a_full_gym_refuses_the_next(world, monkeypatch):
    monkeypatch.setattr(check_ins, "MAX_CHECKED_IN", 1)
    admin, gym, tenant = await open_gym(world)
    await check_in(admin, gym)
    async with world.deployment.local_node():
        late = await world.user(-1, tenant=tenant)
        with refused("too_large", "gymId"):
            await check_in(late, gym)
        assert await late.call("gym:getCheckIn") == {"checkIn": None}
