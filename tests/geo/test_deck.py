import os

from geo.grid import snap
from tests.support.earth import haversine_km
from tests.support.world import new_word


async def dealt(user):
    return [card["targetId"] for card in (await user.call("deck:get"))["cards"]]


async def test_the_back_end_follows_the_server(services):
    expected = "postgis" if os.environ.get("TEST_POSTGRES_BIN") else "earthdistance"
    assert services.nearby.backend == expected


async def test_same_skill_comes_first_and_then_the_nearest(world):
    activity, people = new_word(), []
    for lat, skill in [
        (48.0, "pro"),
        (48.1, "pro"),
        (48.15, "pro"),
        (48.02, "beginner"),
        (48.05, "advanced"),
    ]:
        people.append(await world.user())
        await people[-1].enter_deck(activity, lat, profile={"skillLevel": skill})
    viewer, *others = people
    assert await dealt(viewer) == await dealt(viewer) == [other.id for other in others]
    [card] = (await viewer.call("deck:get", size=1))["cards"]
    assert card["distanceKm"] == round(haversine_km(snap(48, 11), snap(48.1, 11)), 1)
    assert card.keys() == {
        "id",
        "targetId",
        "name",
        "age",
        "skillLevel",
        "distanceKm",
        "photo",
        "bio",
    }


async def test_every_filter_holds_both_ways(world):
    activity = new_word()
    viewer, other = await world.user(), await world.user()
    await viewer.enter_deck(activity, profile={"gender": "female"})

    async def see_each_other(lat=48.09, **options):
        await other.enter_deck(activity, lat, profile={"gender": "male"}, **options)
        seen = await dealt(viewer) == [other.id]
        assert (await dealt(other) == [viewer.id]) == seen
        return seen

    assert await see_each_other()
    assert await see_each_other(activities=[new_word(), activity], partnerGender="Female")
    assert not await see_each_other(activities=[new_word()])
    assert not await see_each_other(partnerGender="male")
    assert not await see_each_other(sessionType="private")
    assert not await see_each_other(maxDistanceKm=5)
    assert not await see_each_other(lat=48.3, maxDistanceKm=100)


async def test_hidden_incomplete_and_other_tenants_people_are_not_dealt(world):
    activity, tenant = new_word(), new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Other')", tenant)
    viewer, hidden, incomplete = [await world.user() for _ in range(3)]
    outsider = await world.user(tenant=tenant)
    await viewer.enter_deck(activity)
    await outsider.enter_deck(activity)
    await hidden.enter_deck(activity, profile={"visible": False})
    await incomplete.enter_deck(activity, profile={"birthDate": None})
    assert await dealt(viewer) == await dealt(incomplete) == await dealt(outsider) == []
