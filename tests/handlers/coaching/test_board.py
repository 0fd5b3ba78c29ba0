import asyncio
import json
import random

import pytest

from handlers.coaching.pairs import MOST_ATHLETES
from tests.handlers.training.helpers import log, planned
from tests.support.parties import Lifter
from tests.support.studios import studio
from tests.support.world import eventually, new_id, new_word, refused


class Board:
    """A phone's copy of the board: its snapshot, and the events since."""

    @classmethod
    async def join(cls, coach):
        self = cls()
        self.coach, self.room = coach, (await coach.call("coaching:listAthletes"))["board"]
        self.tablet = await coach.world.device(coach)
        self.joined = await coach.call("room:join", room=self.room)
        return self

    @property
    def events(self):
        return [event for event in self.coach.socket.events if event[1].get("room") == self.room]

    async def athletes(self):
        """Checks them against a new snapshot."""
        fresh = await self.tablet.call("room:join", room=self.room)
        await self.tablet.call("room:leave", room=self.room)
        await eventually(lambda: self.joined["seq"] + len(self.events) >= fresh["seq"])
        athletes = {each["userId"]: each for each in self.joined["state"]["athletes"]}
        for name, data in self.events:
            if name == "board:changed":
                athletes[data["athlete"]["userId"]] = data["athlete"]
            elif name == "board:removed":
                del athletes[data["userId"]]
        assert athletes == {each["userId"]: each for each in fresh["state"]["athletes"]}
        return athletes

    async def workout_of(self, athlete):
        return (await self.athletes())[athlete.id]["workout"]


@pytest.fixture
async def coached(world):
    _, admin, coach, athlete = await studio(world, "tenant_admin", "coach", "athlete")
    await admin.call("coaching:assign", coachId=coach.id, athleteId=athlete.id)
    return admin, coach, athlete, await Board.join(coach)


async def test_the_board_follows_a_workout(world, coached):
    _, coach, athlete, board = coached
    assert await board.workout_of(athlete) is None
    exercises = [
        await planned(athlete, "Bench Press", 1, reps=8, weightKg=60),
        await planned(athlete, "Back Squat", 2, reps=5, weightKg=100),
    ]
    bench, squat = (each["exerciseId"] for each in exercises)
    template = await athlete.call("template:save", name="Legs", exercises=exercises)
    workout = await athlete.call("workout:start", templateId=template["id"])
    about = {"workoutId": workout["id"]}
    shown = await board.workout_of(athlete)
    assert (shown["name"], shown["setCount"], shown["lastSet"]) == ("Legs", 0, None)
    assert shown["next"] == {"exerciseId": bench, "reps": 8, "weightKg": 60}

    first = await log(athlete, workout, reps=4, weightKg=100, notes="Only mine")
    rest = (await athlete.call("workout:rest", **about, durationS=90))["rest"]
    shown = await board.workout_of(athlete)
    assert (shown["setCount"], shown["restEndsAt"]) == (1, rest["endsAt"])
    told = ("exerciseId", "kind", "reps", "weightKg", "completedAt")
    assert shown["lastSet"] == {key: first[key] for key in told}
    assert shown["next"] == {"exerciseId": squat, "reps": 5, "weightKg": 100}

    lighter = {"reps": 3, "weightKg": 90}
    await coach.call("workout:setTarget", **about, exerciseId=squat, targets=[lighter])
    assert (await board.workout_of(athlete))["next"] == {"exerciseId": squat, **lighter}
    await log(athlete, workout, **lighter)
    assert (await board.workout_of(athlete))["next"]["exerciseId"] == bench

    slip = await log(athlete, workout, reps=777)
    await athlete.call("workout:rest", **about, durationS=90)
    await athlete.call("set:delete", **about, setId=slip["id"])
    assert (await board.workout_of(athlete))["lastSet"]["reps"] == 3
    copies = "SELECT FROM room_events WHERE room = $1 AND data ~ $2"
    assert await world.sql(copies, board.room, '"reps": ?777') == []
    await athlete.call("workout:save", **about, sets=[{"setId": new_id(), "exerciseId": bench}])
    assert await board.workout_of(athlete) is None
    assert board.events[-2][1]["athlete"]["workout"]["setCount"] == 3
    await athlete.call("workout:delete", **about)
    assert await world.sql(copies, board.room, workout["id"]) == []


async def test_the_board_is_its_coachs_alone(coached):
    admin, coach, athlete, board = coached
    for user, room in [
        (admin, board.room),
        (athlete, board.room),
        (athlete, f"board:{athlete.id}"),
    ]:
        with refused("not_found"):
            await user.call("room:join", room=room)
    await admin.call("member:setRole", userId=coach.id, role="athlete")
    assert (await coach.hear("room:closed"))["room"] == board.room


async def test_a_suspended_coaching_is_silent_and_resumes_mid_workout(world, coached):
    admin, coach, athlete, board = coached
    workout = await athlete.call("workout:start")
    await coach.call("user:block", userId=athlete.id)
    assert await board.athletes() == {}
    heard = len(board.events)
    await log(athlete, workout, reps=5)
    await athlete.call("user:block", userId=coach.id)
    await coach.call("user:unblock", userId=athlete.id)
    await athlete.call("profile:update", name="Unheard")
    assert await board.athletes() == {} and len(board.events) == heard
    await athlete.call("user:unblock", userId=coach.id)
    await log(athlete, workout, reps=5)
    assert (await board.workout_of(athlete))["setCount"] == 2

    await admin.call("moderation:ban", userId=athlete.id)
    assert await board.athletes() == {}
    await admin.call("moderation:unban", userId=athlete.id)
    athlete = await world.device(athlete)
    await admin.call("member:deactivate", userId=coach.id)
    await log(athlete, workout, reps=5)
    await admin.call("member:reactivate", userId=coach.id)
    board = await Board.join(await world.device(coach))
    await log(athlete, workout, reps=5)
    assert (await board.workout_of(athlete))["setCount"] == 4


async def test_an_athlete_who_moves_leaves_the_board(world, coached):
    _, _, athlete, board = coached
    workout = await athlete.call("workout:start")
    _, elsewhere = await studio(world, "tenant_admin")
    await world.sql("UPDATE users SET email_verified_at = now() WHERE id = $1", athlete.id)
    invitation = await elsewhere.call("invitation:create", email=athlete.email)
    await athlete.call("invitation:accept", invitationId=invitation["id"], confirmMove=True)
    await log(athlete, workout, reps=5)
    assert await board.athletes() == {}


async def test_a_full_board_fits_into_a_snapshot(coached):
    _, coach, athlete, board = coached
    await athlete.call("profile:update", name="🏋" * 50)
    workout = await athlete.call("workout:start", name='"' * 200)
    most = {"reps": 999, "weightLb": 1234.56789, "distanceM": 98765.4321, "durationS": 54321.9876}
    last = await log(athlete, workout, **most, rpe=9.87654, kind="failure", notes="x" * 500)
    about = {"workoutId": workout["id"]}
    await coach.call("workout:setTarget", **about, exerciseId=last["exerciseId"], targets=[most])
    await athlete.call("workout:rest", **about, durationS=90)
    entry = json.dumps((await board.athletes())[athlete.id], ensure_ascii=False, separators=",:")
    assert len(entry.encode()) * MOST_ATHLETES < 0.75 * 2**20


async def test_an_old_snapshot_plus_the_events_since_equals_a_new_one(world):
    _, admin, *people = await studio(world, "tenant_admin", "coach", "coach", "athlete", "athlete")
    coaches, athletes = people[:2], people[2:]
    boards = [await Board.join(coach) for coach in coaches]
    lifts = [await admin.exercise_id(name) for name in ("Back Squat", "Bench Press")]
    steps = ["start", "coach", "edit", "delete", "rest", "target", "end", "block", "name"]

    async def act(athlete, choose, workouts, coachings):
        coach, lift = choose(coaches), choose(lifts)
        step = choose(["log"] * 4 + steps)
        if step == "coach" or not coachings:
            operation = "coaching:end" if coach in coachings else "coaching:assign"
            await athlete.call("user:unblock", userId=coach.id)
            await admin.call(operation, coachId=coach.id, athleteId=athlete.id)
            coachings ^= {coach}
        elif step == "block":
            await athlete.call(choose(["user:block", "user:unblock"]), userId=coach.id)
        elif step == "name":
            await athlete.call("profile:update", name=new_word())
        elif step == "start" or not workouts:
            workouts[(await athlete.call("workout:start"))["id"]] = []
        else:
            about = {"workoutId": choose(list(workouts))}
            sets = workouts[about["workoutId"]]
            if step == "end":
                await athlete.call(choose(["workout:finish", "workout:discard"]), **about)
                del workouts[about["workoutId"]]
            elif step == "rest":
                await athlete.call("workout:rest", **about, durationS=choose([0, 60]))
            elif step == "target":
                targets = [{"reps": 5, "weightLb": choose([135, 225])}] * 2
                await athlete.call("workout:setTarget", **about, exerciseId=lift, targets=targets)
            elif step == "log" or not sets:
                sets.append(new_id())
                await athlete.call("workout:log", **about, setId=sets[-1], exerciseId=lift, reps=5)
            elif step == "edit":
                await athlete.call("set:update", **about, setId=choose(sets), exerciseId=lift)
            else:
                await athlete.call("set:delete", **about, setId=sets.pop(choose([0, -1])))

    walks = [(each, random.Random(seed).choice, {}, set()) for seed, each in enumerate(athletes)]
    for _ in range(70):
        await asyncio.gather(*(act(*walk) for walk in walks))
        await asyncio.gather(*(board.athletes() for board in boards))
    assert all(len(board.events) > 15 for board in boards)


async def test_an_athlete_who_takes_turns_in_a_party_is_on_the_board_too(coached):
    _, coach, athlete, board = coached
    lifter = await Lifter.starting(athlete, turns=True)
    lifted = await lifter.lift(100)
    about = {"workoutId": lifter.workout_id, "exerciseId": lifted["exerciseId"]}
    await coach.call("workout:setTarget", **about, targets=[{"reps": 3}])
    shown = await board.workout_of(athlete)
    assert (shown["setCount"], shown["next"]["reps"], shown["next"]["weightKg"]) == (1, 3, 100)


async def test_the_next_set_follows_warm_ups_and_supersets(coached):
    _, _, athlete, board = coached
    exercises = [
        await planned(athlete, "Back Squat", 1, reps=1),
        await planned(athlete, "Bench Press", 2, reps=2) | {"supersetGroup": 1},
        await planned(athlete, "Dip", 3, reps=3) | {"supersetGroup": 1},
    ]
    template = await athlete.call("template:save", name="Pairs", exercises=exercises)
    workout = await athlete.call("workout:start", templateId=template["id"])
    coming = []
    for name, kind in [
        ("Bench Press", "warmup"),
        *[("Bench Press", "normal"), ("Dip", "normal")] * 2,
        ("Dip", "normal"),
    ]:
        await log(athlete, workout, name, kind=kind, reps=5)
        coming.append((await board.workout_of(athlete))["next"]["reps"])
    assert coming == [2, 3, 2, 3, 3, 1]
