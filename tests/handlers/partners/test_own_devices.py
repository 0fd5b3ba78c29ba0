import re

from tests.support.world import PASSWORD, eventually, new_word, refused

PHOTO = "https://example.com/me.jpg"


async def snapshot(user):
    return {
        "profile": await user.call("profile:get"),
        "onboarding": await user.call("onboarding:get"),
        **await user.call("preferences:get"),
        **await user.call("location:get"),
    }


async def test_an_old_snapshot_and_events_make_the_new_snapshot(world):
    phone = await world.user()
    watch = await world.device(phone, node=1, connect=False)
    state = await snapshot(phone)
    for change in [
        lambda: phone.enter_deck("gym", lat=48.123456, lon=11.654321),
        lambda: phone.call("onboarding:complete", step="about"),
        lambda: phone.request("PUT", "/api/users/updateself", json={"fullName": "Sam"}),
        lambda: phone.request("PUT", "/api/users/setprofilepic", json={"photoUrl": PHOTO}),
        lambda: phone.request("DELETE", "/api/users/deleteprofilepic", json={}),
        lambda: phone.call("preferences:delete"),
        lambda: phone.call("location:delete"),
        lambda: phone.call("onboarding:reset"),
    ]:
        since = watch.last_seq if watch.socket else 0
        await change()
        for name, event in (await watch.connect(since)).events:
            if (key := name.removesuffix(":changed")) in state:
                assert state[key] != event[key]
                state[key] = event[key]
        assert state == await snapshot(phone)
        assert "48.123456" not in str(watch.socket.events)
        await watch.socket.close()
    await watch.connect(since=0)
    assert [event["location"] for event in watch.heard("location:changed")] == [None]


async def test_a_deleted_location_is_not_kept_for_retries(world):
    user, fix = await world.user(), {"lat": 48, "lon": 11, "placeName": "Here", "clientId": "fix"}
    await user.call("location:set", **fix)
    await user.call("location:delete")
    with refused("not_found", "clientId"):
        await user.call("location:set", **fix)
    assert await user.call("location:get") == {"location": None}


async def test_a_form_that_is_sent_back_stores_no_placeholder(world):
    user = await world.user()
    before = await snapshot(user)
    name = (await user.request("GET", "/api/bootstrap/get"))["user"]["name"]
    await user.request("PUT", "/api/users/updateself", json={"fullName": name})
    await user.call("profile:update", name=name, bio=before["profile"]["bio"])
    assert await snapshot(user) == before
    await world.settle(user)
    assert user.heard("profile:changed") == user.heard("onboarding:changed") == []


async def test_devices_hear_of_templates(world):
    user = await world.user()
    exercises = [{"exerciseId": await user.exercise_id(), "sets": [5]}]
    template = await user.call("template:save", name="Legs", exercises=exercises)
    for _ in range(2):
        await user.call("template:delete", templateId=template["id"])
    await world.settle(user)
    assert [event["template"] for event in user.heard("template:saved")] == [template]
    assert [event["templateId"] for event in user.heard("template:deleted")] == [template["id"]]


async def test_devices_hear_of_each_change_to_the_account_once(world):
    phone = await world.user()
    watch = await world.device(phone, node=1)
    username, email = new_word(), f"{new_word()}@example.com"

    async def change_address():
        body = {"email": email, "currentPassword": PASSWORD}
        await phone.request("PUT", "/api/users/updateself", json=body)
        [mail] = await eventually(lambda: world.mail(email))
        await world.http.get(re.search(r"http\S+", mail["text"])[0])

    def rename():
        return phone.request("PUT", "/api/users/updateself", json={"username": username})

    for field, value, change, times in [
        ("username", username, rename, 2),
        ("tz", "Asia/Tokyo", lambda: phone.request("GET", "/api/bootstrap/get?tz=Asia/Tokyo"), 2),
        ("tz", "Europe/Rome", lambda: phone.call("workout:start", tz="Europe/Rome"), 2),
        ("tz", "America/Lima", lambda: phone.call("notifications:set", tz="America/Lima"), 2),
        ("email", email, change_address, 1),
    ]:
        earlier = len(watch.heard("account:changed"))
        for _ in range(times):
            await change()
        user = (await phone.request("GET", "/api/bootstrap/get"))["user"]
        await watch.hear("account:changed")
        await world.settle(watch)
        assert [event["user"] for event in watch.heard("account:changed")[earlier:]] == [user]
        assert user[field] == value
