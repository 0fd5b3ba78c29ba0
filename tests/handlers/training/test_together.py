import asyncio
from uuid import UUID

from handlers.training.changes import WorkoutRef, push_live
from tests.handlers.training.helpers import ago, coach_of, log, save
from tests.support.world import new_id, refused


async def test_who_learns_that_a_workout_is_live(world):
    a, partner, _ = await world.pair()
    coach, stranger = await asyncio.gather(coach_of(world, a), world.user())

    async def live(user):
        return [w["workout"]["id"] for w in (await user.call("workout:listLive"))["workouts"]]

    await a.call("workout:start", visibility="partners", startedAt=ago(days=1))
    workout = await a.call("workout:start", name="Legs")
    news = await coach.hear("workout:live")
    assert (news["workout"]["id"], news["athleteName"]) == (workout["id"], a.username)
    await world.settle(partner)
    assert partner.heard("workout:live") == await live(partner) == []

    await a.call("workout:update", workoutId=workout["id"], visibility="tenant")
    assert (await partner.hear("workout:live"))["workout"]["visibility"] == "tenant"
    assert await live(partner) == await live(coach) == [workout["id"]]
    await a.call("workout:update", workoutId=workout["id"], visibility="private")
    await partner.hear("workout:liveEnded")
    await a.call("workout:finish", workoutId=workout["id"])
    await coach.hear("workout:liveEnded")
    await world.settle(partner, coach, stranger)
    counts = [len(u.heard("workout:live") + u.heard("workout:liveEnded")) for u in (partner, coach)]
    assert counts == [2, 2]
    assert stranger.heard("workout:live") == await live(coach) == []


async def test_only_a_workout_that_is_still_live_is_pushed(world, services, monkeypatch):
    pushed = []

    async def push_about(work, user_id, wording, about, **options):
        pushed.append((str(user_id), wording.topic, str(about.workout_id)))

    monkeypatch.setattr("handlers.training.changes.push_about", push_about)
    a, b, _ = await world.pair()
    workout = await a.call("workout:start", name="Legs", visibility="partners")
    sql = "SELECT FROM pgqueuer WHERE position($1::bytea IN payload) > 0"
    assert len(await world.sql(sql, workout["id"].encode())) == 1
    for ending in ("workout:finish", "workout:delete", "workout:delete"):
        await push_live.run(services, WorkoutRef(UUID(workout["id"]), UUID(a.id)))
        await a.call(ending, workoutId=workout["id"])
    assert pushed == [(b.id, "workout", workout["id"])]


async def test_a_coach_who_is_blocked_sees_nothing_more(world):
    a = await world.user()
    coach, workout = await coach_of(world, a), await a.call("workout:start")
    await coach.call("room:join", room=workout["room"])
    await a.call("user:block", userId=coach.id)
    await coach.hear("room:closed")
    with refused("not_found", "workoutId"):
        await coach.call("workout:get", workoutId=workout["id"])
    with refused("not_found", "userId"):
        await coach.call("tracking:get", userId=a.id)


async def test_a_watcher_follows_rests_edits_records_and_the_discard(world):
    a, b, _ = await world.pair()
    await save(a, ago(days=3), ("Back Squat", 5, 90))
    workout = await a.call("workout:start", visibility="partners")
    of = {"workoutId": workout["id"]}
    await b.call("room:join", room=workout["room"])
    times = {"startedAt": "2024-05-01T10:00:00Z", "endsAt": "2024-05-01T10:01:30Z"}
    await a.call("workout:rest", **of, durationS=90, startedAt=times["startedAt"])
    assert (await b.hear("workout:restChanged"))["rest"] == times
    assert (await b.call("workout:get", **of))["rest"] == times

    best = await log(a, workout, reps=5, weightKg=100)
    assert (await b.hear("workout:set"))["records"] == ["one_rep_max", "weight"]
    assert (await b.call("workout:get", **of))["rest"] is None
    edited = await a.call("set:update", **of, setId=best["id"], reps=4)
    assert (await b.hear("set:updated"))["set"] == edited
    for name, more in [("set:delete", {"setId": best["id"]}), ("workout:delete", {})]:
        with refused("forbidden", "workoutId"):
            await b.call(name, **of, **more)
    await a.call("set:delete", **of, setId=best["id"])
    assert (await b.hear("set:deleted"))["setId"] == best["id"]

    await a.call("workout:discard", **of)
    assert (await b.hear("workout:deleted"))["workoutId"] == workout["id"]
    assert (await b.hear("room:closed"))["reason"] == "deleted"
    await b.hear("workout:liveEnded")
    assert b.heard("record:new") == []
    copies = "SELECT name FROM room_events WHERE data LIKE $1"
    assert {row[0] for row in await world.sql(copies, f"%{workout['id']}%")} == {
        "set:deleted",
        "workout:deleted",
        "workout:liveEnded",
    }


async def test_cheers_reach_the_athlete_and_skip_the_blocked(world):
    fan, foe, _ = await world.pair()
    a = await world.user()
    workout = await a.call("workout:start", visibility="tenant")
    await foe.call("user:block", userId=fan.id)
    for user in (fan, foe):
        await user.call("room:join", room=workout["room"])
    cheer = await fan.call("workout:cheer", workoutId=workout["id"], text="Go!")
    assert (cheer["name"], cheer["text"]) == (fan.username, "Go!")
    assert (await a.hear("cheer:received"))["cheer"] == cheer
    assert (await fan.hear("workout:cheered"))["cheer"] == cheer
    await foe.hear("room:skip")
    for user, cheers in [(a, [cheer]), (foe, [])]:
        assert (await user.call("workout:get", workoutId=workout["id"]))["cheers"] == cheers

    await a.call("user:block", userId=fan.id)
    await fan.hear("room:closed")
    for name in ("workout:cheer", "workout:get"):
        with refused("not_found", "workoutId"):
            await fan.call(name, workoutId=workout["id"])
    with refused("not_found", "userId"):
        await fan.call("workout:list", userId=a.id)


async def test_lists_show_what_is_shared_and_a_coach_sees_everything(world):
    a, partner, _ = await world.pair()
    coach, member = await asyncio.gather(coach_of(world, a), world.user())
    for days, visibility in enumerate(("private", "partners", "tenant")):
        await save(a, ago(days=days), ("Back Squat", 5, 100), visibility=visibility, trainingLoad=9)
    for user, expected in [
        (coach, ["private", "partners", "tenant"]),
        (partner, ["partners", "tenant"]),
        (member, ["tenant"]),
    ]:
        seen, cursor = [], None
        while cursor or not seen:
            page = await user.call("workout:list", userId=a.id, limit=1, cursor=cursor)
            seen, cursor = seen + page["workouts"], page["next"]
        assert [(w["visibility"], w["volumeKg"]) for w in seen] == [(v, 500) for v in expected]
    with refused("not_found", "userId"):
        await member.call("workout:list", userId=new_id())

    squat = await a.exercise_id()
    for name, payload in [
        *[(f"{noun}:get", {}) for noun in ("plan", "tracking", "analytics", "load", "volume")],
        ("record:list", {}),
        ("program:listAssignments", {}),
        ("report:get", {"metric": "volume"}),
        ("exercise:history", {"exerciseId": squat}),
        ("workout:previous", {"exerciseIds": [squat]}),
    ]:
        assert await coach.call(name, userId=a.id, **payload) == await a.call(name, **payload)
        with refused("not_found", "userId"):
            await partner.call(name, userId=a.id, **payload)

    private = await a.call("workout:start")
    await coach.call("room:join", room=private["room"])
    logged = await log(a, private)
    assert (await coach.hear("workout:set"))["set"] == logged
    await world.sql("UPDATE users SET status = 'banned' WHERE id = $1", UUID(a.id))
    for user in (coach, member):
        with refused("not_found"):
            await user.call("workout:get", workoutId=seen[0]["id"])
