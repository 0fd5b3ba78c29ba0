"""The phone's clock is set while the app runs, or between its launches."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.clients.test_outbox import pass_hours
from tests.clients.test_storage import BACK, OFFLINE
from tests.support.gyms import open_gym


def move_clock(minutes):
    return pass_hours(minutes / 60)


async def begin_workout(app, user):
    """Returns what logs a set, and what tells how many minutes ago the server has each."""
    await app.sign_in(user)
    ids = {"workoutId": (await app.call("workout:start"))["id"]}
    exercise_id = await user.exercise_id()

    async def ages():
        await app.drained()
        sets = (await user.call("workout:get", **ids))["sets"]
        return [minutes_ago(each["completedAt"]) for each in sets]

    return lambda: app.queue("workout:log", **ids, exerciseId=exercise_id, reps=5), ages


def minutes_ago(time):
    """To the nearest five, however slow the machine is."""
    return 5 * round((datetime.now(UTC) - datetime.fromisoformat(time)) / timedelta(minutes=5))


@pytest.mark.parametrize("is_connected", [True, False])
async def test_sets_have_right_times_however_the_clock_is_set(world, app, is_connected):
    user = await world.user()
    await app.launch(user.url, move_clock(-10))
    log, ages = await begin_workout(app, user)
    # Put right from behind, put ahead, put right from ahead, and put behind.
    for count, minutes in enumerate((10, 10, -10, -10), 1):
        await app.run("" if is_connected else "client.disconnect()")
        await log()
        await app.run(move_clock(minutes))
        stamped = await log()
        # Only the second cannot be told from a sleep without asking the server.
        assert minutes_ago(stamped["completedAt"]) == (-10 if count == 2 else 0)
        await app.run("" if is_connected else "client.connect()")
        assert await ages() == [0, 0] * count
    assert await app.get("client.refused") == []


async def test_a_clock_set_between_launches_is_made_up_for_before_sets_leave(world, app):
    user = await world.user()
    await app.launch(user.url, move_clock(10))
    log, ages = await begin_workout(app, user)
    await app.kill()
    await app.launch(user.url, OFFLINE)
    assert minutes_ago((await log())["completedAt"]) == 10
    await app.run(BACK)
    assert await ages() == [0]


async def test_setting_the_clock_back_gives_a_check_in_no_longer_life(world, app):
    user, gym, _ = await open_gym(world)
    await app.launch(user.url)
    await app.sign_in(user)
    await app.run("client.disconnect()")
    await app.queue("gym:checkIn", gymId=gym["id"], lat=gym["lat"], lon=gym["lon"])
    await app.run(f"{move_clock(-10)}; client.connect()")
    assert (await app.hear("refused"))[0]["error"]["code"] == "expired"
