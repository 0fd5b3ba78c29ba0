"""Calendar weeks, which start on the day that their athlete chose."""

from datetime import date, timedelta
from typing import get_args
from uuid import UUID

from handlers.core.call import Call
from storage.training import habits
from storage.training.habits import Weekday

WEEK = timedelta(weeks=1)
# What an overview covers unless it is told otherwise: a quarter.
WEEKS_SHOWN = 13


async def first_weekday(call: Call, user_id: UUID, default: Weekday = "monday") -> Weekday:
    return await habits.week_start(call.db, user_id) or default


def week_of(day: date, weekday: Weekday) -> date:
    """The first day of its week."""
    return day - timedelta((day.weekday() - get_args(Weekday).index(weekday)) % 7)
