"""How much of each thing one person may keep, and how much of it an unpaged list shows."""

from handlers.accounts import logins
from handlers.coaching import arranging, pairs
from handlers.gyms import gyms
from handlers.safety import blocks
from handlers.training import (
    changes,
    diary,
    exercises,
    plan,
    programs,
    snapshot,
    starting,
    templates,
    tracking,
    watching,
)
from storage.training.workouts import CHEERS_SHOWN
from tests.handlers.imports.test_import import FITNOTES, upload
from tests.handlers.training.helpers import ago, log, save, set_role
from tests.support.gyms import open_gym, square
from tests.support.world import new_word, refused


async def fills_up(add, most=2):
    """Returns what the last one that fitted gave."""
    added = [await add() for _ in range(most)]
    with refused("too_large") as error:
        await add()
    assert f" {most} " in error["message"]
    return added[-1]


async def test_exercises_templates_and_programs(world, monkeypatch):
    monkeypatch.setattr(exercises, "MAX_PERSONAL", 2)
    monkeypatch.setattr(templates, "MAX_TEMPLATES", 2)
    monkeypatch.setattr(programs, "MAX_PROGRAMS", 2)
    async with world.deployment.local_node():
        user = await world.user(-1)

        async def holds_two(noun, verb, change, **fields):
            def add():
                return user.call(f"{noun}:{verb}", name=new_word(), **fields)

            last = {f"{noun}Id": (await fills_up(add))["id"]}
            await user.call(f"{noun}:{change}", name="Still editable", **last, **fields)
            await user.call(f"{noun}:delete", **last)
            return await add()

        await holds_two("exercise", "create", "update")
        targets = [{"exerciseId": await user.exercise_id(), "sets": [5]}]
        template = await holds_two("template", "save", "save", exercises=targets)
        days = [{"week": 1, "day": 1, "templateId": template["id"]}]
        await holds_two("program", "save", "save", days=days)


async def test_workouts_assignments_and_what_stays_after_deleting(world, monkeypatch):
    monkeypatch.setattr(exercises, "MAX_PERSONAL_WITH_DELETED", 2)
    monkeypatch.setattr(templates, "MAX_TEMPLATES_WITH_DELETED", 2)
    monkeypatch.setattr(plan, "MAX_SPLITS_WITH_REMOVED", 2)
    monkeypatch.setattr(programs, "MAX_ASSIGNMENTS", 2)
    monkeypatch.setattr(starting, "MAX_WORKOUTS", 2)
    async with world.deployment.local_node():
        user = await world.user(-1)

        async def add_and_delete(noun, verb, **fields):
            added = await user.call(f"{noun}:{verb}", name=new_word(), **fields)
            await user.call(f"{noun}:delete", **{f"{noun}Id": added["id"]})
            return added

        await fills_up(lambda: add_and_delete("exercise", "create"))
        template = await fills_up(lambda: add_and_delete("template", "save", exercises=[]))
        await fills_up(
            lambda: user.call("plan:save", splits=[{"name": new_word(), "exercises": []}])
        )
        days = [{"week": 1, "day": 1, "templateId": template["id"]}]
        of = {"programId": (await user.call("program:save", name="Base", days=days))["id"]}
        starts = ["2024-05-01", "2024-05-02", "2024-05-03"]
        await fills_up(lambda: user.call("program:assign", **of, startDate=starts.pop()))

        last = await fills_up(lambda: user.call("workout:start"))
        file = f"{FITNOTES}2024-05-01,Deadlift,Legs,50,5,,,\n"
        with refused("too_large", "file"):
            await upload(user, file)
        await user.call("workout:delete", workoutId=last["id"])
        assert (await upload(user, file))["workouts"] == 1


async def test_the_personal_exercises_that_imports_make(world, monkeypatch):
    monkeypatch.setattr(exercises, "MAX_PERSONAL", 2)
    async with world.deployment.local_node():
        user = await world.user(-1)
        files = [f"{FITNOTES}2024-05-0{day},{new_word()},Legs,50,5,,,\n" for day in (1, 2, 3)]
        await fills_up(lambda: upload(user, files.pop()))
        assert len((await user.call("workout:list"))["workouts"]) == 2


async def test_the_meals_and_aerobics_of_a_day(world, monkeypatch):
    monkeypatch.setattr(diary, "MAX_ENTRIES_PER_DAY", 2)
    full, free = "2024-05-01T12:00:00Z", "2024-05-02T12:00:00Z"
    async with world.deployment.local_node():
        user = await world.user(-1)
        for add, update, key, when, fields in [
            ("meal:create", "meal:update", "mealId", "eatenAt", {"items": [{"name": "Oats"}]}),
            (
                "aerobics:create",
                "aerobics:update",
                "aerobicsId",
                "performedAt",
                {"type": "run", "durationS": 60},
            ),
        ]:
            on_full = {**fields, when: full}
            await fills_up(lambda add=add, fields=on_full: user.call(add, **fields))
            other = await user.call(add, **fields, **{when: free})
            with refused("too_large", when):
                await user.call(update, **{key: other["id"], when: full})


async def test_blocks_and_gyms(world, monkeypatch):
    monkeypatch.setattr(blocks, "MAX_BLOCKS", 1)
    monkeypatch.setattr(gyms, "MAX_GYMS_PER_TENANT", 2)
    admin, _, tenant = await open_gym(world)
    others = [await world.user(connect=False, tenant=tenant) for _ in range(2)]
    async with world.deployment.local_node():
        admin = await world.device(admin, -1)
        await fills_up(lambda: admin.call("user:block", userId=others.pop().id), 1)
        second = await admin.call("gym:save", name="Second", fence=square())
        with refused("too_large"):
            await admin.call("gym:save", name="Third", fence=square())
        await admin.call("gym:save", gymId=second["id"], name="Renamed", fence=square())
        assert len((await admin.call("gym:list"))["gyms"]) == 2


async def test_coaches_athletes_and_open_offers(world, monkeypatch):
    monkeypatch.setattr(pairs, "MOST_ATHLETES", 1)
    monkeypatch.setattr(pairs, "MOST_COACHES", 1)
    monkeypatch.setattr(arranging, "MOST_OPEN_OFFERS", 1)
    admin, _, tenant = await open_gym(world)
    coach, taken, free = [await world.user(connect=False, tenant=tenant) for _ in range(3)]
    await set_role(world, coach, "coach")
    async with world.deployment.local_node():
        admin = await world.device(admin, -1)
        await admin.call("coaching:assign", coachId=coach.id, athleteId=taken.id)
        with refused("too_large", "coachId"):
            await admin.call("coaching:assign", coachId=coach.id, athleteId=free.id)
        with refused("too_large", "athleteId"):
            await admin.call("coaching:assign", coachId=admin.id, athleteId=taken.id)
        asked = [taken, free]
        await fills_up(lambda: admin.call("coaching:offer", athleteId=asked.pop().id), 1)


async def test_the_oldest_login_gives_way(world, monkeypatch):
    monkeypatch.setattr(logins, "MAX_LOGINS", 2)
    async with world.deployment.local_node():
        first = await world.user(-1)
        second = await world.device(first, -1, connect=False)
        assert await first.ticket()
        await world.device(first, -1, connect=False)
        assert (await first.hear("login:ended"))["reason"] == "replaced"
        assert len((await second.request("GET", "/api/auth/logins"))["logins"]) == 2


async def test_the_sets_of_a_workout(world):
    user = await world.user()
    workout = await user.call("workout:start")
    await world.sql("UPDATE workouts SET last_set_number = 9999 WHERE id = $1", workout["id"])
    assert (await log(user, workout, reps=5))["number"] == 10_000
    with refused("too_large", "workoutId"):
        await log(user, workout, reps=5)


async def test_the_cheers_of_one_person_and_those_that_are_shown(world):
    athlete, fan, _ = await world.pair()
    of = {"workoutId": (await athlete.call("workout:start", visibility="partners"))["id"]}
    await world.sql(
        """
        INSERT INTO cheers (workout_id, user_id, name, text, sent_at)
        SELECT $1, $2, 'Fan', 'Go', now() - interval '1 minute' FROM generate_series(2, $3)
        """,
        of["workoutId"],
        fan.id,
        watching.MAX_CHEERS_EACH,
    )
    await fan.call("workout:cheer", text="The last", **of)
    with refused("too_large", "workoutId"):
        await fan.call("workout:cheer", **of)
    shown = (await athlete.call("workout:get", **of))["cheers"]
    assert (len(shown), shown[-1]["text"]) == (CHEERS_SHOWN, "The last")


async def test_unpaged_lists_keep_the_newest(world, monkeypatch):
    monkeypatch.setattr(watching, "MAX_LIVE", 2)
    monkeypatch.setattr(snapshot, "MAX_OPEN", 2)
    monkeypatch.setattr(tracking, "MAX_ENTRIES", 2)
    async with world.deployment.local_node():
        user, friend, _ = await world.pair(nodes=(-1, -1))
        started, saved = [], []
        for age in (3, 2, 1):
            done = await save(user, ago(days=age), ("Back Squat", 5, 100))
            saved.append(done["id"])
            tracked = str(await user.call("tracking:get"))
            assert [each for each in saved if each in tracked] == saved[-2:]
        for age in (3, 2, 1):
            start = {"visibility": "partners", "startedAt": ago(minutes=age)}
            started.insert(0, (await user.call("workout:start", **start))["id"])
            live = (await friend.call("workout:listLive"))["workouts"]
            assert [each["workout"]["id"] for each in live] == started[:2]
            opened = (await user.request("GET", "/api/bootstrap/get"))["workout"]["open"]
            assert [each["id"] for each in opened] == started[:2]


async def test_only_the_newest_partners_are_told_of_a_workout(world, monkeypatch):
    monkeypatch.setattr(changes, "MAX_PARTNERS", 1)
    async with world.deployment.local_node():
        athlete, older, _ = await world.pair(nodes=(-1, 0))
        newer = await world.user()
        await world.match(athlete, newer)
        await athlete.call("workout:start", visibility="partners")
        await newer.hear("workout:live")
        await world.settle(older)
        assert older.heard("workout:live") == []
