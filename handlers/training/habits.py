"""A weekly goal, and streaks of weeks that met it."""

from bisect import bisect_left
from collections import Counter
from datetime import date
from typing import Annotated
from uuid import UUID

from msgspec import Meta
from msgspec.structs import asdict

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import WritePayload, check_time_zone
from handlers.training.athletes import AboutAthlete, athlete_with_aerobics, today
from handlers.training.weeks import WEEK, WEEKS_SHOWN, first_weekday, week_of
from rooms.names import user_room
from storage.records import Record
from storage.training import habits
from storage.training.habits import Weekday, WeeklyGoal

DEFAULT_GOAL = WeeklyGoal(date.min, 1)


class HabitChoices(Record):
    # Days of training.
    weekly_goal: int
    # Null until one is chosen.
    week_starts_on: Weekday | None


CHANGED = event("habit:changed", HabitChoices, "The user chose another goal or first weekday.")


async def habit_choices(call: Call, user_id: UUID) -> HabitChoices:
    goals = await _goals(call, user_id)
    return HabitChoices(goals[-1].days, await habits.week_start(call.db, user_id))


class SetHabit(WritePayload):
    weekly_goal: Annotated[int, Meta(ge=1, le=7)] | None = None
    week_starts_on: Weekday | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        check_time_zone(self.tz)


@write("habit:set")
async def set_habit(call: Call, request: SetHabit) -> HabitChoices:
    """Choose on how many days a week to train, and the week's first day. What is left out stays."""
    before = await habit_choices(call, call.user_id)
    if request.week_starts_on:
        await habits.set_week_start(call.db, request.week_starts_on)
    if request.weekly_goal:
        day = await today(call, call.user_id, request.tz)
        this_week = week_of(day, await first_weekday(call, call.user_id))
        await habits.set_goal(call.db, WeeklyGoal(day, request.weekly_goal), this_week)
    after = await habit_choices(call, call.user_id)
    if after != before:
        call.announce([user_room(call.user_id)], CHANGED, after)
    return after


class HabitWeek(Record):
    week_start: date
    days_trained: int
    goal: int
    met: bool


class Habit(HabitChoices):
    # In weeks. The present week adds to a streak once it is met, and breaks none until it is over.
    current_streak: int
    longest_streak: int
    # The last 13, ending with the present one.
    weeks: list[HabitWeek]


@read("habit:get", replica=True)
async def get_habit(call: Call, request: AboutAthlete) -> Habit:
    """The weekly goal, the streaks of weeks that met it, and the last 13 weeks."""
    user_id = await athlete_with_aerobics(call, request.user_id)
    weeks = await _all_weeks(call, user_id, await today(call, user_id, request.tz))
    streak = longest = 0
    for week in weeks if weeks[-1].met else weeks[:-1]:
        streak = streak + 1 if week.met else 0
        longest = max(longest, streak)
    return Habit(
        **asdict(await habit_choices(call, user_id)),
        current_streak=streak,
        longest_streak=longest,
        weeks=weeks[-WEEKS_SHOWN:],
    )


async def _all_weeks(call: Call, user_id: UUID, day: date) -> list[HabitWeek]:
    weekday, goals = await first_weekday(call, user_id), await _goals(call, user_id)
    trained = Counter(
        week_of(each, weekday) for each in await habits.training_days(call.db, user_id)
    )
    this_week = week_of(day, weekday)
    start = min([this_week - (WEEKS_SHOWN - 1) * WEEK, *trained])
    weeks = []
    while start <= this_week:
        # The goal that held at its end. The first goal also stands for all weeks before it.
        set_by_then = bisect_left(goals, start + WEEK, key=lambda goal: goal.since)
        goal = goals[max(set_by_then - 1, 0)].days
        weeks.append(HabitWeek(start, trained[start], goal, trained[start] >= goal))
        start += WEEK
    return weeks


async def _goals(call: Call, user_id: UUID) -> list[WeeklyGoal]:
    return await habits.goals(call.db, user_id) or [DEFAULT_GOAL]
