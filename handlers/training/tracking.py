"""The last 45 days, an exercise's history, last time's numbers, and personal records."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Annotated, TypeVar
from uuid import UUID

import msgspec
from msgspec import Meta

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from handlers.training.athletes import AboutAthlete, athlete, today
from handlers.training.caching import cached
from storage.records import Record
from storage.training import exercises, personal_records, tracking, workouts
from storage.training.personal_records import PersonalRecord
from storage.training.tracking import Entry, Performance, SplitDays

K = TypeVar("K")

WINDOW = timedelta(days=45)
# Over 40 exercises on each of its days.
MAX_ENTRIES = 2000


class Analysis(Record):
    """Of all history."""

    unique_days: int
    last_workout_date: date | None
    most_frequent_split: SplitDays | None
    split_days: list[SplitDays]
    # The heaviest set of each exercise, and of all.
    records: list[PersonalRecord]
    heaviest: PersonalRecord | None


class Tracking(Record):
    today: date
    first: date = msgspec.field(name="from")
    entries: list[Entry]
    # These hold positions in `entries`, so that each entry travels once.
    by_date: dict[date, list[int]]
    by_exercise: dict[UUID, list[int]]
    by_split: dict[UUID, list[int]]
    analysis: Analysis


@read("tracking:get", replica=True)
async def get_tracking(call: Call, request: AboutAthlete) -> Tracking:
    """Today and the 45 local days before it, by date, exercise and split. Cached."""
    user_id = await athlete(call, request.user_id)
    day = await today(call, user_id, request.tz)
    load = partial(_load, call, user_id, day)
    return await cached(call, "tracking", user_id, Tracking, load, day)


async def _load(call: Call, user_id: UUID, day: date) -> Tracking:
    # No upper end: after flying west, the last workout's date can be tomorrow's.
    entries = await tracking.entries(call.db, user_id, day - WINDOW, MAX_ENTRIES)
    return Tracking(
        today=day,
        first=day - WINDOW,
        entries=entries,
        by_date=_positions(entries, lambda entry: entry.local_date),
        by_exercise=_positions(entries, lambda entry: entry.exercise_id),
        by_split=_positions(entries, lambda entry: entry.split_id),
        analysis=await _analyse(call, user_id),
    )


def _positions(entries: list[Entry], key_of: Callable[[Entry], K | None]) -> dict[K, list[int]]:
    positions: dict[K, list[int]] = {}
    for position, entry in enumerate(entries):
        if (key := key_of(entry)) is not None:
            positions.setdefault(key, []).append(position)
    return positions


async def _analyse(call: Call, user_id: UUID) -> Analysis:
    trained = await tracking.days_trained(call.db, user_id)
    records = await personal_records.of_user(call.db, user_id, "weight")
    heaviest = max(records, key=lambda r: (r.value, r.set.reps or 0, r.local_date), default=None)
    most_frequent = next(iter(trained.splits), None)
    return Analysis(
        trained.days, trained.last_date, most_frequent, trained.splits, records, heaviest
    )


class ListRecords(Payload):
    user_id: UUID | None = None
    exercise_id: UUID | None = None


class Records(Record):
    records: list[PersonalRecord]


@read("record:list", replica=True)
async def list_records(call: Call, request: ListRecords) -> Records:
    """Personal records, by exercise and metric, each with the set that holds it."""
    user_id = await athlete(call, request.user_id)
    return Records(await personal_records.of_user(call.db, user_id, None, request.exercise_id))


class GetHistory(Payload):
    exercise_id: UUID
    user_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 10


class History(Record):
    history: list[Performance]
    next: str | None


@read("exercise:history", replica=True)
async def get_history(call: Call, request: GetHistory) -> History:
    """An exercise's sets, workout by workout, newest first."""
    user_id, wanted = await athlete(call, request.user_id), [request.exercise_id]
    await exercises.get(call.db, request.exercise_id)
    before = cursors.decode(request.cursor)
    rows = await tracking.performances(call.db, user_id, wanted, before, request.limit + 1)
    return History(*cursors.page(rows, request.limit, lambda r: (r.started_at, r.workout_id)))


class GetPrevious(Payload):
    exercise_ids: Annotated[list[UUID], Meta(max_length=100)]
    # Look before this workout, usually the one in progress.
    workout_id: UUID | None = None
    user_id: UUID | None = None


class Previous(Record):
    previous: list[Performance]


@read("workout:previous")
async def get_previous(call: Call, request: GetPrevious) -> Previous:
    """Last time's numbers, for each of these exercises that has been done before."""
    user_id, before = await athlete(call, request.user_id), None
    if request.workout_id:
        workout = await workouts.get(call.db, request.workout_id)
        before = workout.started_at, workout.id
    exercise_ids = set(request.exercise_ids)
    return Previous(await tracking.performances(call.db, user_id, exercise_ids, before, 1))
