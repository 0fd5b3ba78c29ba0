"""Meals."""

from datetime import date, datetime
from typing import Literal
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional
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


class Meal(Record):
    id: UUID
    user_id: UUID
    name: str | None
    kind: MealKind | None
    notes: str | None
    visibility: Visibility
    items: list[Item]
    eaten_at: datetime
    tz: str
    local_date: date
    # Sums over the items, made when the meal is stored.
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


_SUMS = """
    SELECT coalesce(sum(calories), 0), coalesce(sum("proteinG"), 0), coalesce(sum("carbsG"), 0),
        coalesce(sum("fatG"), 0)
    FROM jsonb_to_recordset($6)
        AS item (calories numeric, "proteinG" numeric, "carbsG" numeric, "fatG" numeric)
"""


def _values(m: Meal) -> tuple[object, ...]:
    return m.id, m.name, m.kind, m.notes, m.visibility, m.items, m.eaten_at, m.tz, m.local_date


async def insert(db: Connection, meal: Meal) -> Meal | None:
    """None if the id is taken."""
    sql = f"""
        INSERT INTO meals (
            id, name, kind, notes, visibility, items, eaten_at, tz, local_date, user_id, tenant_id,
            calories, protein_g, carbs_g, fat_g
        )
        SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, caller(), caller_tenant(), * FROM ({_SUMS}) sums
        ON CONFLICT DO NOTHING RETURNING *
    """
    return await fetch_optional(db, Meal, sql, *_values(meal))


async def update(db: Connection, meal: Meal) -> None:
    sql = f"""
        UPDATE meals SET name = $2, kind = $3, notes = $4, visibility = $5, items = $6,
            eaten_at = $7, tz = $8, local_date = $9, tenant_id = caller_tenant(),
            (calories, protein_g, carbs_g, fat_g) = ({_SUMS})
        WHERE id = $1
    """
    await db.execute(sql, *_values(meal))


async def find(db: Connection, meal_id: UUID) -> Meal | None:
    return await fetch_optional(db, Meal, "SELECT * FROM meals WHERE id = $1", meal_id)


async def get(db: Connection, meal_id: UUID) -> Meal:
    if meal := await find(db, meal_id):
        return meal
    raise Refusal("not_found", "No such meal.", "mealId")


async def delete(db: Connection, meal_id: UUID) -> None:
    await db.execute("DELETE FROM meals WHERE id = $1", meal_id)


async def page(
    db: Connection,
    user_id: UUID,
    first: date,
    last: date,
    before: tuple[datetime, UUID] | None,
    limit: int,
) -> list[Meal]:
    """Those that the caller may see, newest first."""
    sql = """
        SELECT * FROM meals
        WHERE user_id = $1 AND local_date BETWEEN $2 AND $3
            AND (eaten_at, id) < (coalesce($4::timestamptz, 'infinity'), $5)
        ORDER BY eaten_at DESC, id DESC LIMIT $6
    """
    return await fetch_all(db, Meal, sql, user_id, first, last, *(before or (None, None)), limit)


async def totals(db: Connection, first: date, last: date) -> list[DayTotals]:
    sql = """
        SELECT local_date AS date, count(*) AS meal_count, sum(calories) AS calories,
            sum(protein_g) AS protein_g, sum(carbs_g) AS carbs_g, sum(fat_g) AS fat_g
        FROM meals WHERE user_id = caller() AND local_date BETWEEN $1 AND $2
        GROUP BY local_date ORDER BY local_date
    """
    return await fetch_all(db, DayTotals, sql, first, last)


async def count_on(db: Connection, day: date) -> int:
    sql = "SELECT count(*) FROM meals WHERE user_id = caller() AND local_date = $1"
    return int(await db.fetchval(sql, day))


async def move(db: Connection, user_id: UUID, tenant_id: UUID) -> None:
    """What was shared with the old tenant turns private. It needs the owner's rights."""
    sql = """
        UPDATE meals SET tenant_id = $2, visibility = replace(visibility, 'tenant', 'private')
        WHERE user_id = $1
    """
    await db.execute(sql, user_id, tenant_id)
