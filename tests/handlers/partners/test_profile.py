import asyncio
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from tests.support.world import new_word, refused

STEPS = ["name", "about", "age", "gender", "skill", "photo", "preferences", "location"]
PHOTO = "https://pictures.example.com/sam.jpg"


async def done(user):
    return {
        step for step, is_done in (await user.call("onboarding:get"))["steps"].items() if is_done
    }


async def test_onboarding_follows_what_is_saved_and_a_reset_deletes_nothing(world):
    user = await world.user(fullName="Sam")
    status = await user.call("onboarding:get")
    assert list(status["steps"]) == STEPS
    assert (status["nextStep"], status["complete"]) == ("about", False)
    assert (await user.call("onboarding:complete", step="about"))["nextStep"] == "age"
    with refused("invalid", "step"):
        await user.call("onboarding:complete", step="shoes")
    await user.enter_deck(new_word(), profile={"gender": "unknown", "photoUrl": PHOTO})
    status = await user.call("onboarding:get")
    assert (status["nextStep"], status["complete"]) == (None, True)

    profile = await user.call("profile:get")
    assert (await user.call("onboarding:reset"))["nextStep"] == "name"
    assert await done(user) == set() and await user.call("profile:get") == profile
    assert (await user.call("deck:get"))["reason"] == "nobody_in_range"
    await user.call("profile:update", name=profile["name"])
    await world.sql("UPDATE profiles SET photo = 'uploaded' WHERE user_id = $1", user.id)
    assert await done(user) == {"name", "photo"}


async def test_preferences_and_location_can_be_read_and_deleted(world):
    user = await world.user()
    for kind, payload in [
        ("preferences", {"activities": ["gym"]}),
        ("location", {"lat": 1, "lon": 2, "placeName": "Home"}),
    ]:
        assert await user.call(f"{kind}:get") == {kind: None}
        saved = await user.call(f"{kind}:set", **payload)
        assert await user.call(f"{kind}:get") == {kind: saved} and kind in await done(user)
        await user.call(f"{kind}:delete")
        assert await user.call(f"{kind}:get") == {kind: None} and kind not in await done(user)


async def test_a_missing_or_blank_bio_shows_as_the_default_everywhere(world):
    a, b, _ = await world.pair()
    default = (await a.call("profile:get"))["bio"]
    assert "train" in default
    assert (await a.call("profile:update", bio="Deadlifts"))["bio"] == "Deadlifts"
    assert (await a.call("profile:update", bio=" \n"))["bio"] == default
    assert (await b.call("chat:list"))["conversations"][0]["partner"]["bio"] == default


async def test_the_cached_profile_is_used_and_never_stale(world):
    user = await world.user(0)
    watch, key = await world.device(user, node=1), f"cache:profile:{user.id}"
    first = await watch.call("profile:get")
    await world.redis.persist(key)
    assert await user.call("profile:get") == first
    assert await world.redis.ttl(key) == -1, "A miss would have stored it again"

    for change in ({"photoUrl": PHOTO}, {"photoUrl": ""}, {"name": "Kim"}):
        updated = await user.call("profile:update", **change)
        assert await watch.call("profile:get") == updated
        assert updated["photo"] == (change.get("photoUrl") or None)
    for column, value in [("name", "Elsewhere"), ("gender", "other"), ("photo", PHOTO)]:
        await world.sql(f"UPDATE profiles SET {column} = $2 WHERE user_id = $1", user.id, value)
        assert (await watch.call("profile:get"))[column] == value
    assert 0 < await world.redis.ttl(key) <= 600


async def test_refused_words_and_a_bad_photo_url_change_nothing(world):
    tenant = new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Strict')", tenant)
    user = await world.user(tenant=tenant)
    await world.sql("UPDATE users SET role = 'tenant_admin' WHERE id = $1", user.id)
    await user.call("words:set", words=["steroids"])
    before = await user.call("profile:get")
    for field, value in [("name", "Steroids"), ("bio", "cheap steroids"), ("photoUrl", "data:,x")]:
        with refused("invalid", field):
            await user.call("profile:update", skillLevel="pro", **{field: value})
    assert await user.call("profile:get") == before


async def test_ten_moves_a_day_and_fixes_in_one_cell_are_free(world):
    async with world.deployment.local_node(RATE_LIMITS="true"):
        user = await world.user(0)
        phone = await world.device(user, node=-1)
        answers = await asyncio.gather(
            *(phone.over_http("location:set", lat=n, lon=0, placeName="Here") for n in range(12)),
            return_exceptions=True,
        )
        errors = [answer.error for answer in answers if isinstance(answer, Exception)]
        assert [error["code"] for error in errors] == ["rate_limited"] * 2
        assert 0 < errors[0]["retryAfterMs"] <= 86_400_000

        here = (await phone.call("location:get"))["location"]
        again = await phone.call("location:set", lat=here["lat"] + 0.001, lon=here["lon"])
        assert again["placeName"] == "Here"
        await phone.call("location:delete")
        with refused("rate_limited"):
            await phone.call("location:set", lat=50, lon=0)
        await world.sql("UPDATE location_changes SET day = day - 1 WHERE user_id = $1", user.id)
        await phone.call("location:set", lat=50, lon=0, placeName="There")


async def test_an_18th_birthday_goes_by_the_users_own_date(world):
    """At any hour, one of these zones has another date than UTC."""
    user, partner, _ = await world.pair()
    for tz in ("Etc/GMT+12", "Pacific/Kiritimati"):
        await user.call("notifications:set", tz=tz)
        today = datetime.now(ZoneInfo(tz)).date()
        born = today.replace(
            year=today.year - 18, day=28 if f"{today:%m%d}" == "0229" else today.day
        )
        with refused("invalid", "birthDate"):
            await user.call("profile:update", birthDate=str(born + timedelta(days=1)))
        assert (await user.call("profile:update", birthDate=str(born)))["age"] == 18
        assert (await user.call("profile:get"))["age"] == 18
        assert (await partner.call("match:list"))["matches"][0]["partner"]["age"] == 18
