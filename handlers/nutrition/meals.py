"""Logging meals, and reading one's own or those that others share."""

from datetime import timedelta
from decimal import Decimal
from typing import Annotated
from uuid import UUID, uuid4

import msgspec
from msgspec import UNSET, Meta, UnsetType

from handlers.core.call import Call, Work
from handlers.core.declare import event, read, write
from handlers.core.facts import Moved, reaction
from handlers.core.fields import (
    ONE_LINE,
    Empty,
    Payload,
    Time,
    Title,
    WritePayload,
    check_time_zone,
    plausible_time,
)
from handlers.rules.words import check_text
from handlers.training.athletes import local_date, today
from handlers.training.diary import Diary, ListEntries, time_and_zone
from handlers.training.fields import Calories, DateRange, with_changes
from handlers.training.sharing import passes
from storage.errors import Refusal
from storage.nutrition import meals
from storage.nutrition.meals import DayTotals, Item, Meal, MealKind
from storage.records import Record
from storage.training import people
from storage.training.workouts import Visibility

MAX_TOTALS_DAYS = 731

Grams = Annotated[float, Meta(ge=0, le=10_000)]
Notes = Annotated[str, Meta(max_length=2000)]


class NewItem(Payload):
    name: Title
    quantity: Annotated[float, Meta(ge=0, le=100_000)] | None = None
    unit: Annotated[str, Meta(max_length=30), ONE_LINE] | None = None
    calories: Calories | None = None
    protein_g: Grams | None = None
    carbs_g: Grams | None = None
    fat_g: Grams | None = None


Items = Annotated[list[NewItem], Meta(min_length=1, max_length=100)]


class MealNews(Record):
    meal: Meal


class MealRef(Record):
    meal_id: UUID


SAVED = event("meal:saved", MealNews, "The user added or changed a meal, on any device.")
DELETED = event("meal:deleted", MealRef, "The user deleted a meal.")
DIARY = Diary(meals.TABLE, "meal", "mealId", "eatenAt", SAVED, DELETED)


class CreateMeal(WritePayload):
    items: Items
    meal_id: UUID | None = None
    name: Title | None = None
    kind: MealKind | None = None
    notes: Notes | None = None
    visibility: Visibility = "private"
    eaten_at: Time | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        self.eaten_at = plausible_time("eatenAt", self.eaten_at)
        check_time_zone(self.tz)


@write("meal:create")
async def create_meal(call: Call, request: CreateMeal) -> Meal:
    """Log a meal. A `mealId` that the caller has logged before returns that meal."""
    if stored := await DIARY.stored(call, request.meal_id):
        return stored
    at, tz = await time_and_zone(call, request.eaten_at, request.tz)
    meal = Meal(
        id=request.meal_id or uuid4(),
        user_id=call.user_id,
        name=request.name,
        kind=request.kind,
        notes=request.notes,
        visibility=request.visibility,
        items=_items(request.items),
        eaten_at=at,
        tz=tz,
        local_date=local_date(at, tz),
    )
    # With its own id it may have been queued offline, and a refusal would lose it.
    if request.meal_id is None:
        await _check_shared_text(call, meal)
    elif not await passes(_check_shared_text(call, meal)):
        meal.visibility = "private"
    return await DIARY.add(call, _summed(meal))


class UpdateMeal(WritePayload):
    meal_id: UUID
    items: Items | UnsetType = UNSET
    name: Title | UnsetType | None = UNSET
    kind: MealKind | UnsetType | None = UNSET
    notes: Notes | UnsetType | None = UNSET
    visibility: Visibility | UnsetType = UNSET
    eaten_at: Time | UnsetType = UNSET
    tz: str | UnsetType = UNSET

    def __post_init__(self) -> None:
        if self.eaten_at is not UNSET:
            self.eaten_at = plausible_time("eatenAt", self.eaten_at) or UNSET
        if self.tz is not UNSET:
            check_time_zone(self.tz)


@write("meal:update")
async def update_meal(call: Call, request: UpdateMeal) -> Meal:
    """Change a meal. What is left out stays, null clears, and `items` replaces all items."""
    old = await DIARY.get_own(call, request.meal_id)
    meal = with_changes(old, request)
    meal.items = old.items if request.items is UNSET else _items(request.items)
    if meal != old:
        await _check_shared_text(call, meal)
    return await DIARY.change(call, old, _summed(meal))


class DeleteMeal(WritePayload):
    meal_id: UUID


@write("meal:delete")
async def delete_meal(call: Call, request: DeleteMeal) -> Empty:
    """Delete a meal for good. Deleting it again changes nothing."""
    await DIARY.delete(call, request.meal_id)
    return Empty()


class GetMeal(Payload):
    meal_id: UUID


@read("meal:get")
async def get_meal(call: Call, request: GetMeal) -> Meal:
    """The caller's own meal, or one that is shared with them."""
    return await DIARY.get(call, request.meal_id)


class ListMeals(ListEntries):
    pass


class Meals(Record):
    meals: list[Meal]
    next: str | None


@read("meal:list")
async def list_meals(call: Call, request: ListMeals) -> Meals:
    """Newest first, between two local dates. With `userId`, those that this user shares."""
    user_id = request.user_id or call.user_id
    if user_id != call.user_id and not await people.is_known(call.db, user_id):
        raise Refusal("not_found", "No such user.", "userId")
    return Meals(*await DIARY.page(call, user_id, request))


class GetTotals(DateRange):
    tz: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_time_zone(self.tz)


class Totals(Record):
    days: list[DayTotals]


@read("meal:totals", replica=True)
async def daily_totals(call: Call, request: GetTotals) -> Totals:
    """Calories and macros of each local date that has meals. Without dates, of today in `tz`."""
    last = request.last or await today(call, call.user_id, request.tz)
    first = request.first or last
    if last - first >= timedelta(days=MAX_TOTALS_DAYS):
        raise Refusal("invalid", f"Totals cover {MAX_TOTALS_DAYS} days at most.", "from")
    return Totals(await meals.totals(call.db, first, last))


def _items(given: list[NewItem]) -> list[Item]:
    return [Item(**msgspec.structs.asdict(item)) for item in given]


def _summed(meal: Meal) -> Meal:
    # As decimals, in which 0.1 and 0.2 make 0.3.
    sums = {
        name: float(sum(Decimal(str(getattr(item, name) or 0)) for item in meal.items))
        for name in ("calories", "protein_g", "carbs_g", "fat_g")
    }
    return msgspec.structs.replace(meal, **sums)


async def _check_shared_text(call: Call, meal: Meal) -> None:
    if meal.visibility != "private":
        await check_text(call, "name", meal.name)
        await check_text(call, "notes", meal.notes)
        await check_text(call, "items", "\n".join(f"{i.name} {i.unit or ''}" for i in meal.items))


@reaction
async def move_along(work: Work, moved: Moved) -> None:
    await meals.move(work.db, moved.user_id, moved.tenant_id)
