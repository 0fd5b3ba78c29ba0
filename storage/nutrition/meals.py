"""Meals."""

from datetime import date, datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all
from storage.training.diary import DiaryEntry, DiaryTable
from storage.training.workouts import Visibility

MealKind = Literal["breakfast", "lunch", "dinner", "snack"]


class Item(Record):
    """Calories and macros are those of the whole quantity."""

    name: str
    quantity: float | None
    unit: str | None
    calories: float | None
    protein_g: float | None
    carbs_g: float | None
    fat_g: float | None


class Meal(DiaryEntry):
    user_id: UUID
    name: str | None
    kind: MealKind | None
    notes: str | None
    visibility: Visibility
    items: list[Item]
    eaten_at: datetime
    # Sums over the items.
    calories: float = 0
    protein_g: float = 0
    carbs_g: float = 0
    fat_g: float = 0


class DayTotals(Record):
    date: date
    meal_count: int
    calories: float
    protein_g: float
    carbs_g: float
    fat_g: float


TABLE = DiaryTable("meals", Meal, "eaten_at", {"tenant_id": "caller_tenant()"})


async def totals(db: Connection, first: date, last: date) -> list[DayTotals]:
    sql = """
        SELECT local_date AS date, count(*) AS meal_count, sum(calories) AS calories,
            sum(protein_g) AS protein_g, sum(carbs_g) AS carbs_g, sum(fat_g) AS fat_g
        FROM meals WHERE user_id = caller() AND local_date BETWEEN $1 AND $2
        GROUP BY local_date ORDER BY local_date
    """
    return await fetch_all(db, DayTotals, sql, first, last)


async def move(db: Connection, user_id: UUID, tenant_id: UUID) -> None:
    """What was shared with the old tenant turns private. It needs the owner's rights."""
    sql = """
        UPDATE meals SET tenant_id = $2, visibility = replace(visibility, 'tenant', 'private')
        WHERE user_id = $1
    """
    await db.execute(sql, user_id, tenant_id)
