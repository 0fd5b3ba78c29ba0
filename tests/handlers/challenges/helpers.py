"""What the tests of challenges share."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from handlers.challenges.schedules import freeze_results


def day(offset):
    return (datetime.now(UTC) + timedelta(days=offset)).date().isoformat()


async def create(maker, *members, **details):
    """Returns the payload that names it. The members have joined."""
    outline = {"name": "Winter", "metric": "volume", "from": day(-7), "to": day(7)}
    it = {"challengeId": (await maker.call("challenge:create", **outline | details))["id"]}
    for user in members:
        await user.call("challenge:join", **it)
    return it


async def watch(user, it):
    return (await user.call("room:join", room=f"challenge:{it['challengeId']}"))["state"]


async def start(user, visibility="tenant", **details):
    return (await user.call("workout:start", visibility=visibility, **details))["id"]


async def lift(user, workout_id, kilograms):
    """One rep, so the volume grows by that much."""
    one = {"exerciseId": await user.exercise_id(), "reps": 1, "weightKg": kilograms}
    return await user.call("workout:log", workoutId=workout_id, **one)


def places(shown):
    return [(each["userId"], each["value"], each["rank"]) for each in shown["standings"]]


async def standings(user, it, **options):
    return places(await user.call("challenge:get", **it, **options))


async def hear_places(user, it, expected):
    return await user.hear(
        "challenge:standings",
        lambda signal: signal["challengeId"] == it["challengeId"] and places(signal) == expected,
    )


async def freeze_now(world, services, it):
    """As if the grace period were over."""
    due = "UPDATE challenges SET freezes_at = now() WHERE id = $1"
    await world.sql(due, UUID(it["challengeId"]))
    await freeze_results(services)
