"""The day on which an athlete's week starts, and how often they mean to train in it."""

from datetime import date
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.workouts import TRAINED

# In the order of date.weekday().
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class WeeklyGoal(Record):
    since: date
    days: int


async def week_start(db: Connection, user_id: UUID) -> Weekday | None:
    sql = "SELECT weekday FROM week_starts WHERE user_id = $1"
    weekday: Weekday | None = await db.fetchval(sql, user_id)
    return weekday


async def set_week_start(db: Connection, weekday: Weekday) -> None:
    sql = """
        INSERT INTO week_starts VALUES (caller(), $1)
        ON CONFLICT (user_id) DO UPDATE SET weekday = $1
    """
    await db.execute(sql, weekday)


async def goals(db: Connection, user_id: UUID) -> list[WeeklyGoal]:
    """The oldest first."""
    sql = "SELECT * FROM weekly_goals WHERE user_id = $1 ORDER BY since"
    return await fetch_all(db, WeeklyGoal, sql, user_id)


async def set_goal(db: Connection, goal: WeeklyGoal, replacing_from: date) -> None:
    sql = "DELETE FROM weekly_goals WHERE user_id = caller() AND since >= $1"
    await db.execute(sql, replacing_from)
    await db.execute("INSERT INTO weekly_goals VALUES (caller(), $1, $2)", goal.since, goal.days)


async def training_days(db: Connection, user_id: UUID) -> list[date]:
    """Those with a workout or an aerobics record."""
    sql = f"""
        SELECT local_date FROM workouts w WHERE user_id = $1 AND {TRAINED}
        UNION SELECT local_date FROM aerobics WHERE user_id = $1
    """
    return [row[0] for row in await db.fetch(sql, user_id)]
