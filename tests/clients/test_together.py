"""Groups, pictures, meetups and parties from a phone that has no signal."""

import base64
from datetime import UTC, datetime, timedelta
from uuid import UUID

from tests.clients.apps import PACKAGE
from tests.docs.pages import examples
from tests.support.pictures import snapshot
from tests.support.world import new_id, refused

FOLLOW = "client.join(room, (state) => (globalThis.states ??= []).push(state)).catch(() => {})"


def as_documented(function):
    """One of the README's functions, without its parameters' types."""
    [code] = (each for each in examples(PACKAGE / "README.md", "ts") if f" {function}(" in each)
    for annotation in (": string[]", ": string", ": Blob"):
        code = code.replace(annotation, "")
    return f"({code})"


def doubles():
    starts_at = (datetime.now(UTC) + timedelta(days=1)).isoformat()
    plan = {"title": "Doubles", "activity": "tennis", "capacity": 4, "visibility": "invited"}
    return plan | {"startsAt": starts_at, "durationS": 3600}


async def go_offline(app):
    await app.run("client.disconnect()")
    await app.until("client.status !== 'online'")


async def test_a_group_and_a_meetup_made_offline_survive_a_kill_with_what_waits_behind(world, app):
    a, b, _ = await world.pair()
    await app.launch(a.url)
    await app.sign_in(a)
    await go_offline(app)
    group_id = await app.get(f"{as_documented('startGroup')}('Crew', [id])", id=b.id)
    meetup_id = (await app.queue("meetup:create", groupId=group_id, **doubles()))["meetupId"]
    await app.queue("meetup:invite", meetupId=meetup_id, userIds=[b.id])
    await app.kill()

    await app.launch(a.url)
    for room in (f"group:{group_id}", f"meetup:{meetup_id}"):
        await app.run(FOLLOW, room=room)
    await app.until("globalThis.states?.length === 2")
    await app.drained()
    assert await app.get("client.refused") == []
    assert (await b.hear("meetup:invited"))["meetup"]["id"] == meetup_id
    await b.call("group:join", groupId=group_id)
    history = await b.call("chat:history", conversationId=group_id)
    assert [message["body"] for message in history["messages"]] == ["Welcome!"]


async def test_a_room_is_joined_once_the_queued_write_has_let_the_user_in(world, app):
    a, b, pair_id = await world.pair()
    group_id = (await b.call("group:create", name="Crew", open=True))["id"]
    meetup_id = (await b.call("meetup:create", **doubles()))["id"]
    await b.call("meetup:invite", meetupId=meetup_id, userIds=[a.id])
    await app.launch(a.url)
    await app.sign_in(a)
    await go_offline(app)
    await app.queue("chat:send", conversationId=pair_id, body="Ahead in the outbox")
    await app.queue("group:join", groupId=group_id)
    await app.queue("meetup:join", meetupId=meetup_id)
    for room in (f"group:{group_id}", f"meetup:{meetup_id}"):
        await app.run(FOLLOW, room=room)

    await app.run("client.connect()")
    await app.until("globalThis.states?.length === 2")
    assert await app.get("states.map((state) => (state.members ?? state.going).length)") == [2, 2]


async def test_a_party_started_offline_has_its_id_and_its_rest_the_time_of_the_tap(world, app):
    a, b, _ = await world.pair()
    await app.launch(a.url)
    await app.sign_in(a)
    await go_offline(app)
    workout_id = (await app.queue("workout:start"))["workoutId"]
    party_id = (await app.queue("party:start", workoutId=workout_id, inviteIds=[b.id]))["partyId"]
    await app.queue("party:rest", partyId=party_id, durationS=90)
    await app.queue("party:join", partyId=party_id)  # From a member, it says "I am back".
    await app.kill()
    landed = datetime.now(UTC)

    await app.launch(a.url)
    await app.run(FOLLOW, room=f"party:{party_id}")
    await app.until("globalThis.states?.length === 1")
    [state] = await app.get("states")
    assert await app.get("client.refused") == []
    assert [member["workoutId"] for member in state["members"]] == [workout_id]
    assert datetime.fromisoformat(state["rest"]["startedAt"]) < landed
    assert (await b.hear("party:invited"))["party"]["id"] == party_id


async def test_sets_behind_a_queued_join_are_kept_even_if_the_party_has_ended(world, app):
    a, b, _ = await world.pair()
    ended, going = [await b.call("party:start", inviteIds=[a.id]) for _ in range(2)]
    lift = {"exerciseId": await a.exercise_id(), "weightKg": 100, "reps": 5}
    await app.launch(a.url)
    await app.sign_in(a)
    await go_offline(app)
    workout_ids = []
    for party in (ended, going):
        workout_ids.append(await app.get(f"{as_documented('joinParty')}(id)", id=party["id"]))
        await app.queue("workout:log", workoutId=workout_ids[-1], **lift)
    await app.run(FOLLOW, room=going["room"])
    await b.call("workout:finish", workoutId=ended["workoutId"])

    await app.run("client.connect()")
    await app.until("globalThis.states?.length === 1")
    await app.drained()
    [refusal] = await app.get("client.refused")
    assert (refusal["payload"]["partyId"], refusal["error"]["code"]) == (ended["id"], "conflict")
    for workout_id in workout_ids:
        assert (await a.call("workout:get", workoutId=workout_id))["volumeKg"] == 500
    members = (await b.call("party:get", partyId=going["id"]))["members"]
    assert [member["volumeKg"] for member in members] == [0, 500]


async def test_a_picture_and_a_push_token_go_as_the_readme_says(world, app):
    a, b, pair_id = await world.pair()
    await app.launch(a.url)
    await app.sign_in(a)
    blob = "new Blob([Buffer.from(picture, 'base64')])"
    send = f"await {as_documented('sendPicture')}(pair, {blob}, uploadId)"
    values = {
        "pair": pair_id,
        "picture": base64.b64encode(snapshot()).decode(),
        "uploadId": new_id(),
    }
    await app.run(
        """network = async (...request) => {
          await fetch(...request);
          throw new Error("The answer is lost.");
        }"""
    )
    with refused("unavailable"):
        await app.run(send, **values)
    await app.run(f"network = fetch; {send}", **values)
    [picture] = (await b.hear("chat:message"))["message"]["attachments"]
    assert (picture["width"], picture["height"]) == (400, 200)
    assert len(await world.sql("SELECT FROM attachments WHERE user_id = $1", UUID(a.id))) == 1

    token = f"ExponentPushToken[{new_id()}]"
    await app.run(f"await {as_documented('registerForPushes')}(token)", token=token)
    [(topics,)] = await world.sql("SELECT topics FROM push_tokens WHERE token = $1", token)
    assert {"group", "meetup", "party"} <= set(topics)
