"""Estimated one-rep maxima, and how closely the plan is followed."""

from datetime import date
from functools import partial
from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.training.athletes import AboutAthlete, athlete
from handlers.training.caching import cached
from storage.records import Record
from storage.training import adherence, personal_records
from storage.training.adherence import Goal


class OneRepMax(Record):
    exercise_id: UUID
    name: str
    estimate_kg: float
    # The set that gives this estimate.
    weight_kg: float | None
    weight_lb: float | None
    reps: int | None
    local_date: date
    # What the athlete weighed, if the estimate includes that.
    body_weight_kg: float | None


class Analytics(Record):
    one_rep_max: list[OneRepMax]
    goals: list[Goal]


@read("analytics:get", replica=True)
async def get_analytics(call: Call, request: AboutAthlete) -> Analytics:
    """Each exercise's best estimated one-rep maximum, and adherence to the plan. Cached."""
    user_id = await athlete(call, request.user_id)
    return await cached(call, "analytics", user_id, Analytics, partial(_load, call, user_id))


async def _load(call: Call, user_id: UUID) -> Analytics:
    best = await personal_records.of_user(call.db, user_id, "one_rep_max")
    estimates = [
        OneRepMax(
            exercise_id=record.exercise_id,
            name=record.name,
            estimate_kg=record.value,
            weight_kg=record.set.weight_kg,
            weight_lb=record.set.weight_lb,
            reps=record.set.reps,
            local_date=record.local_date,
            body_weight_kg=record.body_weight_kg,
        )
        for record in best
    ]
    return Analytics(estimates, await adherence.goals(call.db, user_id))
