"""Weekly load and score, volume, and points for charts."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Literal, TypeVar, get_args
from uuid import UUID

import msgspec

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import check_time_zone
from handlers.training.athletes import athlete, today
from handlers.training.fields import DateRange
from storage.records import Record
from storage.training import exercises, totals
from storage.training.exercises import Muscle
from storage.training.totals import Bucket, Metric, Point, VolumeShare, WeekLoad

K = TypeVar("K")

WEEK = timedelta(weeks=1)
DEFAULT_WEEKS = 13

Level = Literal["aspiring", "active", "consistent", "grinding", "locked_in", "maniacal"]
# The highest weekly load of each level but the last.
LEVEL_TOPS = (200, 300, 400, 500, 600)


class AboutRange(DateRange, kw_only=True):
    """By default, the 13 weeks up to `to` or today."""

    user_id: UUID | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_time_zone(self.tz)


async def _scope(call: Call, request: AboutRange) -> tuple[UUID, date, tuple[date, date]]:
    """The athlete, the day from which the range looks back, and the range."""
    user_id = await athlete(call, request.user_id)
    day = request.last or await today(call, user_id, request.tz)
    first = request.first or _monday(day) - (DEFAULT_WEEKS - 1) * WEEK
    return user_id, day, (first, request.dates[1])


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())


class WeekScore(WeekLoad):
    level: Level
    # Against the week before.
    change: int
    change_pct: float


class LoadReport(Record):
    # The week of `to` or today. Null if neither it nor the week before had a workout.
    score: WeekScore | None
    weeks: list[WeekScore]


@read("load:get", replica=True)
async def get_load(call: Call, request: AboutRange) -> LoadReport:
    """Training load, perceived exertion and score for each whole week, Monday to Sunday."""
    user_id, day, (first, last) = await _scope(call, request)
    first, current = _monday(first), _monday(day)
    dates = min(first, current) - WEEK, _monday(last) + timedelta(days=6)
    loads = {week.week_start: week for week in await totals.weekly_load(call.db, user_id, dates)}

    def score(monday: date) -> WeekScore:
        week, before = loads.get(monday, WeekLoad(monday, 0, 0, 0, None)), loads.get(monday - WEEK)
        earlier = before.load if before else 0
        change = week.load - earlier
        return WeekScore(
            **msgspec.structs.asdict(week),
            level=get_args(Level)[bisect_left(LEVEL_TOPS, week.load)],
            change=change,
            change_pct=round(100 * change / earlier, 1) if earlier else 100.0 if change else 0.0,
        )

    has_score = current in loads or current - WEEK in loads
    weeks = [score(monday) for monday in loads if monday >= first]
    return LoadReport(score(current) if has_score else None, weeks)


class Volume(Record):
    volume_kg: float
    set_count: int


class WeekVolume(Volume):
    week_start: date
    by_muscle: dict[str, Volume]
    by_category: dict[str, Volume]


class VolumeReport(Record):
    weeks: list[WeekVolume]
    by_muscle: dict[str, Volume]


@read("volume:get", replica=True)
async def get_volume(call: Call, request: AboutRange) -> VolumeReport:
    """Lifted volume and working sets by week and muscle. A set counts for each of its muscles."""
    user_id, _, dates = await _scope(call, request)
    shares = await totals.volume_shares(call.db, user_id, dates)
    weeks = [
        WeekVolume(
            **msgspec.structs.asdict(_total(week)),
            week_start=monday,
            by_muscle=_totals_by(week, lambda share: share.muscles),
            by_category=_totals_by(week, lambda share: [share.category]),
        )
        for monday, week in _group(shares, lambda share: [share.week_start]).items()
    ]
    return VolumeReport(weeks, _totals_by(shares, lambda share: share.muscles))


def _group(
    shares: list[VolumeShare], keys_of: Callable[[VolumeShare], Iterable[K]]
) -> dict[K, list[VolumeShare]]:
    groups = defaultdict(list)
    for share in shares:
        for key in dict.fromkeys(keys_of(share)):
            groups[key].append(share)
    return groups


def _total(shares: list[VolumeShare]) -> Volume:
    return Volume(round(sum(s.volume_kg for s in shares), 2), sum(s.set_count for s in shares))


def _totals_by(
    shares: list[VolumeShare], keys_of: Callable[[VolumeShare], Iterable[str]]
) -> dict[str, Volume]:
    return {key: _total(group) for key, group in _group(shares, keys_of).items()}


class GetReport(AboutRange, kw_only=True):
    metric: Metric
    bucket: Bucket = "week"
    exercise_id: UUID | None = None
    muscle: Muscle | None = None


class Report(Record):
    metric: Metric
    bucket: Bucket
    points: list[Point]


@read("report:get", replica=True)
async def get_report(call: Call, request: GetReport) -> Report:
    """Points for a chart, oldest first. A bucket without data has no point."""
    user_id, _, dates = await _scope(call, request)
    if request.exercise_id:
        await exercises.get(call.db, request.exercise_id)
    points = await totals.points(
        call.db, user_id, dates, request.metric, request.bucket, request.exercise_id, request.muscle
    )
    return Report(request.metric, request.bucket, points)
