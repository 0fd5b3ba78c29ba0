from tests.handlers.training.helpers import coach_of, save
from tests.support.world import new_id, refused


class Follower:
    """Of a program that starts on 1 January 2024, with templates named by letters."""

    async def begin(self, world, *days):
        self.user = await world.user()
        self.templates = {
            name: (await self.user.call("template:save", name=name, exercises=[]))["id"]
            for name in {name for _, _, name in days}
        }
        drafts = [{"week": w, "day": d, "templateId": self.templates[name]} for w, d, name in days]
        self.program = await self.user.call("program:save", name="Base", days=drafts)
        return self

    async def assign(self, start="2024-01-01"):
        of = {"programId": self.program["id"], "startDate": start}
        return (await self.user.call("program:assign", **of))["id"]

    async def trains(self, on, name=None, **more):
        of = {"templateId": self.templates[name]} if name else {}
        return await save(self.user, f"2024-{on}T10:00:00Z", ("Back Squat", 5, 60), **of, **more)

    async def progress(self):
        listed = (await self.user.call("program:listAssignments"))["assignments"]
        return [[day["workoutId"] for day in each["days"]] for each in listed]


def day_of(workout):
    return (day := workout["programDay"]) and (day["week"], day["day"])


async def test_a_late_workout_knows_its_day(world):
    days = (1, 1, "A"), (1, 5, "B"), (2, 5, "B"), (2, 6, "C"), (3, 1, "D")
    me = await Follower().begin(world, *days)
    await me.assign()
    await me.user.call(
        "workout:start", templateId=me.templates["A"], startedAt="2024-01-08T09:00:00Z"
    )
    done = [
        await me.trains(on, name)
        for on, name in [("01-08", "A"), ("01-08", "B"), ("01-12", "B"), ("02-10", "C")]
    ]
    assert list(map(day_of, done)) == [(1, 1), (1, 5), (2, 5), (2, 6)]
    # Once more than the program has it, a week early, and months late.
    for on, name in [("01-13", "B"), ("01-14", "D"), ("06-01", "D")]:
        last = await me.trains(on, name)
        assert day_of(last) is None
    assert await me.progress() == [[*(each["id"] for each in done), None]]

    await me.user.call("workout:update", workoutId=last["id"], startedAt="2024-01-16T10:00:00Z")
    assert day_of(await me.user.call("workout:get", workoutId=last["id"])) == (3, 1)
    await me.user.call("workout:delete", workoutId=done[0]["id"])
    assert day_of(await me.trains("01-20", "A")) == (1, 1)


async def test_a_workout_may_name_its_day(world):
    me = await Follower().begin(world, (1, 1, "A"), (2, 1, "A"), (2, 1, "B"))
    of = {"assignmentId": await me.assign()}
    first = await me.trains("01-08", programDay=of | {"week": 1, "day": 1})
    both = [await me.trains("09-09", programDay=of | {"week": 2, "day": 1}) for _ in range(2)]
    assert [each["name"] for each in (first, *both)] == ["A", "A", "B"]
    await me.user.call("workout:update", workoutId=first["id"], startedAt="2024-01-07T10:00:00Z")
    assert await me.progress() == [[each["id"] for each in (first, *both)]]

    missing = {"programDay": of | {"week": 1, "day": 2}}
    with refused("not_found", "programDay"):
        await me.user.call("workout:start", **missing)
    assert day_of(await me.user.call("workout:start", **missing, workoutId=new_id())) is None


async def test_workouts_from_before_an_assignment_count_but_a_second_round_does_not(world):
    me = await Follower().begin(world, (1, 1, "A"), (1, 3, "B"))
    late = await me.trains("01-10", "A")
    await me.assign()
    await me.assign("2024-01-15")
    again = await me.trains("01-17", "B")
    assert await me.progress() == [[None, again["id"]], [late["id"], None]]


async def test_the_systems_programs_are_ready_to_follow(world):
    user = await world.user()
    coach = await coach_of(world, user)
    assert (await user.call("program:list"))["programs"] == []
    programs = (await user.call("program:list", scope="system"))["programs"]
    by_name = {each["name"]: each for each in programs}
    assert by_name.keys() == {"Barbell Basics", "Upper and Lower", "Dumbbells at Home"}
    templates = (await user.call("template:list", scope="system", limit=100))["templates"]
    shipped = [each for each in templates if each["createdAt"].startswith("2000")]
    # An exercise that the catalogue lacked would be left out.
    assert sorted(len(each["exercises"]) for each in shipped) == [4, 4, 4, 5, 5, 6]
    for template in shipped:
        drafts = (await user.call("workout:preview", templateId=template["id"]))["planned"]
        copy = await user.call("template:save", name="Copy", exercises=drafts)
        assert copy["exercises"] == template["exercises"]

    of = {"programId": by_name["Barbell Basics"]["id"]}
    assigned = await coach.call("program:assign", **of, userId=user.id)
    assert [(d["week"], d["day"], d["name"][-1]) for d in assigned["days"][:4]] == [
        (1, 1, "A"), (1, 3, "B"), (1, 5, "A"), (2, 1, "B"),
    ]  # fmt: skip
    first, second = ({"assignmentId": assigned["id"], "week": 1, "day": day} for day in (1, 3))
    await save(user, None, *[("Back Squat", 5, 40)] * 3, programDay=first)
    squat, *_ = (await user.call("workout:start", programDay=second))["planned"]
    assert (squat["reason"], squat["suggested"][0]["weightKg"]) == ("increase", 42.5)
