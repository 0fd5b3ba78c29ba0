"""The moment at which access ends or returns, and what someone who is shut out can still do."""

import asyncio
import io
import json
from zipfile import ZipFile

import pytest

from tests.support.accounts import mailed_link
from tests.support.personal_data import admin_command, download
from tests.support.studios import log_set, studio
from tests.support.world import PASSWORD, eventually, new_id, new_word


@pytest.mark.parametrize("is_hot", [False, True])
@pytest.mark.parametrize("hears", [True, False])
async def test_no_waiting_call_runs_after_a_ban(world, is_hot, hears):
    tenant, admin = await studio(world, "tenant_admin")
    async with world.deployment.local_node(RATE_LIMITS="true") as node:
        user = await world.user(-1, tenant=tenant)
        workout = await user.call("workout:start")
        name, payload = "aerobics:create", {"type": "run", "durationS": 60}
        if is_hot:
            name = "workout:log"
            payload = {
                "workoutId": workout["id"],
                "exerciseId": await user.exercise_id(),
                "reps": 1,
            }
        [session] = node.sessions.open
        if not hears:
            node.services.hub.bus.unsubscribe(user.room)

        async def stored():
            sql = "SELECT count(*) FROM remembered_results WHERE user_id = $1"
            return (await world.sql(sql, user.id))[0][0]

        # What is left of its allowance goes, so that the rest is paced.
        for _ in range(1000):
            await user.socket.emit("user_loggedin")
        for _ in range(900):
            await user.socket.emit(name, {**payload, "clientId": new_id()})
        await user.socket.close()
        await eventually(stored)
        await admin.call("moderation:ban", userId=user.id)
        at_the_ban = await stored()
        await eventually(lambda: not session.is_busy)
        assert await stored() == at_the_ban < 900


@pytest.mark.parametrize("stays_joined", [False, True])
async def test_a_coach_who_missed_a_block_and_its_end_starts_afresh(world, stays_joined):
    _, coach, athlete = await studio(world, "coach", "athlete")
    await coach.call("coaching:offer", athleteId=athlete.id)
    await athlete.call("coaching:accept", coachId=coach.id)
    workout = await athlete.call("workout:start")
    since = (await coach.call("room:join", room=workout["room"]))["seq"]
    if not stays_joined:
        await coach.socket.close()

        async def has_left():
            return not await world.sql("SELECT FROM room_guests WHERE user_id = $1", coach.id)

        await eventually(has_left)
    await athlete.call("user:block", userId=coach.id)
    await log_set(athlete, workout)
    await athlete.call("user:unblock", userId=coach.id)

    await coach.connect()
    await coach.call("room:join", room=workout["room"], since=since)
    await coach.hear("room:reset")
    later = await log_set(athlete, workout)
    assert (await coach.hear("workout:set"))["set"]["id"] == later["id"]
    assert coach.heard("room:closed") == []


async def test_the_same_after_a_ban_of_the_athlete(world):
    _, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    workout = await athlete.call("workout:start")
    since = (await coach.call("room:join", room=workout["room"]))["seq"]
    for name in ("moderation:ban", "moderation:unban"):
        await admin.call(name, userId=athlete.id)

    await coach.connect()
    await coach.call("room:join", room=workout["room"], since=since)
    await coach.hear("room:reset")
    await log_set(await world.device(athlete), workout)
    await coach.hear("workout:set")


def meals_in(archive):
    with ZipFile(archive) as opened:
        return [meal["name"] for meal in json.loads(opened.read("meals.json"))]


@pytest.mark.parametrize("operation", ["moderation:ban", "member:deactivate"])
async def test_someone_who_is_shut_out_gets_their_data(world, operation, tmp_path):
    _, admin, user = await studio(world, "tenant_admin", "athlete")
    meal = await user.call("meal:create", name=new_word(), items=[{"name": "Rice"}])
    assert await download(user)
    await admin.call(operation, userId=user.id)
    api, page = f"{user.url}/api/users/export", f"{user.url}/api/account/export"

    wrong = {"identifier": user.username, "password": "not the password"}
    right = {**wrong, "password": PASSWORD}
    await world.http.post(page, data={"identifier": user.email})
    link = await mailed_link(world, user.email, "/api/account/export")
    assert user.username in await (await world.http.get(link)).text()
    for url, body in ((api, {"json": right}), (page, {"data": right}), (link, {})):
        response = await world.http.post(url, **body)
        assert meals_in(io.BytesIO(await response.read())) == [meal["name"]]
    refusals = (
        world.http.post(api, json=wrong),
        world.http.post(page, data=wrong),
        world.http.post(link),
    )
    assert [each.status for each in await asyncio.gather(*refusals)] == [401, 401, 400]

    file = tmp_path / "data.zip"
    done = await admin_command(world.deployment.env, "export-user", user.username, file)
    assert done.exit_code == 0, done.output
    assert meals_in(file) == [meal["name"]] and file.stat().st_mode & 0o077 == 0
