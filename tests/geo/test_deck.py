import os
from datetime import date
from io import BytesIO
from uuid import UUID

from PIL import Image

from geo.grid import snap
from tests.support.earth import haversine_km
from tests.support.world import new_word


async def dealt(user):
    return [card["targetId"] for card in (await user.call("deck:get"))["cards"]]


async def test_the_back_end_follows_the_server(services):
    expected = "postgis" if os.environ.get("TEST_POSTGRES_BIN") else "haversine"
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
        "placeholderPhoto",
    }


async def test_a_card_without_a_photo_has_a_placeholder(world):
    activity, link = new_word(), "https://example.com/a.png"
    plain, pictured = await world.user(), await world.user()
    await plain.enter_deck(activity)
    await pictured.enter_deck(activity, profile={"photoUrl": link})
    [card] = (await plain.call("deck:get"))["cards"]
    assert (card["photo"], card["placeholderPhoto"]) == (link, None)
    [card] = (await pictured.call("deck:get"))["cards"]
    assert card["photo"] is None
    served = await world.http.get(card["placeholderPhoto"])
    assert Image.open(BytesIO(await served.read())).get_format_mimetype() == served.content_type
    async with world.deployment.local_node(PLACEHOLDER_PHOTO_URL=link):
        [card] = (await (await world.device(pictured, -1)).call("deck:get"))["cards"]
        assert (card["photo"], card["placeholderPhoto"]) == (None, link)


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


async def test_an_empty_deck_says_why(world):
    user = await world.user()
    await user.call("profile:update", name="Sam", skillLevel="pro")
    deck = await user.call("deck:get")
    assert (deck["reason"], deck["missing"]) == (
        "profile_incomplete",
        ["age", "preferences", "location"],
    )
    await user.enter_deck(new_word())
    deck = await user.call("deck:get")
    assert (deck["reason"], deck["missing"], deck["ttlMs"]) == ("nobody_in_range", [], 900_000)


async def test_the_deck_follows_every_change_at_once(world):
    viewer, other, activity = await world.user(0), await world.user(1), new_word()
    for user in (viewer, other):
        await user.enter_deck(activity)
    for change, undo in [
        ("status = 'banned'", "status = 'active'"),
        (
            "last_active_at = now() - interval '32 days'",
            "last_active_at = now() - interval '29 days'",
        ),
    ]:
        await world.sql(f"UPDATE users SET {change} WHERE id = $1", other.id)
        assert await dealt(viewer) == []
        await world.sql(f"UPDATE users SET {undo} WHERE id = $1", other.id)
        assert await dealt(viewer) == [other.id]
    for operation in ("location:delete", "preferences:delete"):
        await other.call(operation)
        assert await dealt(viewer) == []
        await other.enter_deck(activity)
        assert await dealt(viewer) == [other.id]
    await other.call("user:block", userId=viewer.id)
    assert await dealt(viewer) == await dealt(other) == []
    await other.call("user:unblock", userId=viewer.id)
    assert await dealt(viewer) == [other.id]


async def test_the_search_reads_few_entries_of_a_crowd_under_row_security(world, services):
    viewer, activity = await world.user(), new_word()
    await viewer.enter_deck(activity, lat=10, lon=10, maxDistanceKm=500)
    await world.sql(
        """
        WITH u AS (
            INSERT INTO users (tenant_id, username, email)
            SELECT tenant_id, $2::text || n, $2 || n FROM users, generate_series(1, 500) n
            WHERE id = $1 RETURNING id
        ), p AS (
            INSERT INTO profiles (user_id, name, birth_date, skill_level)
            SELECT id, 'N', '1990-01-01', 'intermediate' FROM u
        ), w AS (INSERT INTO preferences SELECT id, ARRAY[$2], 'any', 'match', 500 FROM u)
        INSERT INTO locations SELECT id, 10 + row_number() OVER () / 200.0, 10 FROM u
        """,
        viewer.id,
        activity,
    )
    await world.sql("ANALYZE deck_entries")
    read = """
        SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
        WHERE relname IN ('deck_entries', 'deck_entries_search')
    """
    async with services.database.transaction(UUID(viewer.id), snapshot=True) as db:
        assert len(await services.nearby.candidates(db, date.min, 5)) == 5
        assert 5 <= await db.fetchval(read) < 30
