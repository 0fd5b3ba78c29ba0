import asyncio
from datetime import UTC, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from random import Random
from zoneinfo import ZoneInfo

import pytest

from handlers.challenges.schedules import store_totals
from tests.handlers.challenges.helpers import (
    create,
    day,
    freeze_now,
    lift,
    places,
    standings,
    start,
    watch,
)
from tests.support.imports import import_a_workout
from tests.support.studios import studio
from tests.support.world import eventually, refused

METRICS = ("volume", "workouts", "sets", "distance", "duration")
ZONES = ("Pacific/Kiritimati", "UTC", "Pacific/Pago_Pago")
VISIBILITIES = ("private", "partners", "tenant")
FIRST, LAST = day(-5), day(-3)


class Diary:
    """Does things at random through a user's socket, and keeps its own account of them."""

    def __init__(self, user, random):
        self.user, self.random = user, random
        self.workouts, self.measures = {}, {}

    async def step(self):
        if not self.measures:
            for _ in range(2):
                await self.new_exercise()
        moves = [self.log] * 6 + [self.start] * 2 + [self.edit, self.move, self.share] * 2
        moves += [self.finish, self.finish, self.drop_set, self.drop, self.merge, self.remeasure]
        move = self.random.choice(moves) if self.workouts else self.start
        await move(self.random.choice([*self.workouts] or [None]))

    async def new_exercise(self):
        measure = self.random.choice(["weight_reps", "weight_reps", "assisted"])
        name = f"Lift {self.random.random()}"
        made = await self.user.call("exercise:create", name=name, measure=measure)
        self.measures[made["id"]] = measure
        return made["id"]

    def some_start(self):
        midnight = datetime.fromisoformat(FIRST).replace(tzinfo=UTC)
        at = midnight + timedelta(hours=self.random.randrange(-20, 92))
        return {"startedAt": at.isoformat(), "tz": self.random.choice(ZONES)}

    def some_numbers(self):
        return {
            "exerciseId": self.random.choice([*self.measures]),
            "kind": self.random.choice(["normal", "normal", "drop", "warmup"]),
            "reps": self.random.randrange(12),
            "weightKg": self.random.choice([20, 42.5, 61.235]),
            "distanceM": self.random.choice([None, 0.1, 400]),
        }

    async def start(self, _):
        details = self.some_start() | {"visibility": self.random.choice(VISIBILITIES)}
        started = await self.user.call("workout:start", **details)
        self.workouts[started["id"]] = details | {"sets": {}, "seconds": None, "has_logged": False}

    async def log(self, key):
        """Into a finished workout, it is a late set."""
        numbers = self.some_numbers()
        logged = await self.user.call("workout:log", workoutId=key, **numbers)
        self.workouts[key]["sets"][logged["id"]] = numbers
        self.workouts[key]["has_logged"] = True

    async def edit(self, key):
        if sets := self.workouts[key]["sets"]:
            set_id = self.random.choice([*sets])
            sets[set_id] = self.some_numbers()
            await self.user.call("set:update", workoutId=key, setId=set_id, **sets[set_id])

    async def drop_set(self, key):
        if sets := self.workouts[key]["sets"]:
            await self.user.call("set:delete", workoutId=key, setId=sets.popitem()[0])

    async def drop(self, key):
        await self.user.call("workout:delete", workoutId=key)
        del self.workouts[key]

    def end_of(self, key):
        workout = self.workouts[key]
        at = datetime.fromisoformat(workout["startedAt"]) + timedelta(seconds=workout["seconds"])
        return {"finishedAt": at.isoformat()}

    async def finish(self, key):
        is_open = self.workouts[key]["seconds"] is None
        self.workouts[key]["seconds"] = self.random.randrange(7200)
        name = "workout:finish" if is_open else "workout:update"
        await self.user.call(name, workoutId=key, **self.end_of(key))

    async def move(self, key):
        self.workouts[key] |= (changes := self.some_start())
        if self.workouts[key]["seconds"] is not None:
            changes |= self.end_of(key)
        await self.user.call("workout:update", workoutId=key, **changes)

    async def share(self, key):
        self.workouts[key]["visibility"] = visibility = self.random.choice(VISIBILITIES)
        await self.user.call("workout:update", workoutId=key, visibility=visibility)

    async def merge(self, _):
        old, new = self.random.choice([*self.measures]), await self.new_exercise()
        await self.user.call("exercise:merge", fromId=old, intoId=new)
        del self.measures[old]
        for workout in self.workouts.values():
            for each in workout["sets"].values():
                each["exerciseId"] = new if each["exerciseId"] == old else each["exerciseId"]

    async def remeasure(self, _):
        key = self.random.choice([*self.measures])
        self.measures[key] = "assisted" if self.measures[key] != "assisted" else "weight_reps"
        await self.user.call("exercise:update", exerciseId=key, measure=self.measures[key])

    def total(self, metric):
        def counts(workout):
            at = datetime.fromisoformat(workout["startedAt"]).astimezone(ZoneInfo(workout["tz"]))
            is_hidden = workout["visibility"] == "private" and workout["seconds"] is None
            return FIRST <= at.date().isoformat() <= LAST and not is_hidden

        workouts = [each for each in self.workouts.values() if counts(each)]
        sets = [each for workout in workouts for each in workout["sets"].values()]
        working = [each for each in sets if each["kind"] != "warmup"]
        lifted = [each for each in working if self.measures[each["exerciseId"]] != "assisted"]
        total = {
            "volume": sum(Decimal(str(each["weightKg"])) * each["reps"] for each in lifted),
            "workouts": sum(each["has_logged"] or each["seconds"] is not None for each in workouts),
            "sets": len(working),
            "distance": sum(Decimal(str(each["distanceM"] or 0)) for each in sets),
            "duration": sum(each["seconds"] or 0 for each in workouts),
        }[metric]
        return float(Decimal(total).quantize(Decimal("0.01"), ROUND_HALF_UP))


def recount(diaries, metric):
    totals = {each.user.id: each.total(metric) for each in diaries}
    return [
        (user, totals[user], 1 + sum(other > totals[user] for other in totals.values()))
        for user in sorted(totals, key=lambda user: (-totals[user], user))
    ]


@pytest.mark.parametrize("seed", [1, 2])
async def test_standings_equal_a_recount_whatever_members_do(world, services, seed):
    _, viewer, *people = await studio(world, *["athlete"] * 4)
    diaries = [Diary(user, Random(f"{seed}:{n}")) for n, user in enumerate(people)]
    for _ in range(5):  # What they did before joining counts too.
        await asyncio.gather(*(each.step() for each in diaries))
    dates = {"from": FIRST, "to": LAST}
    named = {metric: await create(viewer, *people, metric=metric, **dates) for metric in METRICS}
    snapshots = {metric: await watch(viewer, it) for metric, it in named.items()}

    def on_screen(metric):
        signals = [
            s for s in viewer.heard("challenge:standings") if s.items() >= named[metric].items()
        ]
        return places([snapshots[metric], *signals][-1])

    for turn in range(1, 71):
        # The worker's counting races the changes.
        chores = [store_totals(services)] if turn % 3 == 0 else []
        await asyncio.gather(*(each.step() for each in diaries), *chores)
        for metric, it in named.items():
            assert await standings(viewer, it) == recount(diaries, metric), (turn, metric)
        if turn % 2 == 0:
            await store_totals(services)
        if turn % 35 == 0:
            await eventually(lambda: all(on_screen(m) == recount(diaries, m) for m in METRICS))
    assert all(recount(diaries, metric)[0][1] > 0 for metric in METRICS)


async def test_imports_do_not_count_and_a_saved_workout_does(world):
    _, user = await studio(world, "athlete")
    it = await create(user, user, **{"from": "2021-03-01", "to": "2021-03-31"})
    await import_a_workout(user, "Deadlift")
    assert [each["volumeKg"] for each in (await user.call("workout:list"))["workouts"]] == [150]
    assert await standings(user, it) == [(user.id, 0, 1)]
    sets = [{"exerciseId": await user.exercise_id(), "reps": 2, "weightKg": 30}]
    await user.call("workout:save", startedAt="2021-03-22T18:00:00Z", sets=sets)
    assert await standings(user, it) == [(user.id, 60, 1)]


async def test_a_workout_that_a_rule_makes_private_stops_counting(world, services):
    _, admin, user = await studio(world, "tenant_admin", "athlete")
    await admin.call("words:set", words=["rude"])
    it, workout = await create(user, user), await start(user)
    logged = await lift(user, workout, 50)
    await store_totals(services)
    await watch(admin, it)
    await lift(user, workout, 1)
    await admin.hear("challenge:standings", lambda signal: places(signal) == [(user.id, 51, 1)])
    queued = {"exerciseId": logged["exerciseId"], "setId": it["challengeId"], "notes": "rude"}
    await user.call("workout:log", workoutId=workout, reps=1, **queued)
    assert await standings(admin, it) == [(user.id, 0, 1)]
    await admin.hear("challenge:standings", lambda signal: places(signal) == [(user.id, 0, 1)])


async def test_results_freeze_as_they_stand(world, services):
    _, a, b, late = await studio(world, *["athlete"] * 3)
    it = await create(a, a, b)
    done, shared, private = await start(a), await start(b), await start(b, "private")
    await a.call("workout:finish", workoutId=done)
    for user, workout, kilograms in ((a, done, 100), (b, shared, 60), (b, private, 500)):
        await lift(user, workout, kilograms)
    await watch(late, it)
    await freeze_now(world, services, it)
    assert (await late.hear("challenge:updated"))["challenge"]["frozen"]

    await a.call("workout:delete", workoutId=done)
    await lift(b, shared, 70)
    await b.call("workout:finish", workoutId=private)
    await store_totals(services)
    assert await standings(late, it) == [(a.id, 100, 1), (b.id, 60, 2)]
    with refused("conflict", "challengeId"):
        await late.call("challenge:join", **it)
    await a.call("challenge:leave", **it)
    assert await standings(late, it) == [(b.id, 60, 1)]
