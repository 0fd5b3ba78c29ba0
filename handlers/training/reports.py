"""Weekly load and score, volume, and points for charts."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Literal, TypeVar, cast, get_args
from uuid import UUID

import msgspec

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import check_time_zone
from handlers.training.athletes import athlete, athlete_with_aerobics, measured_athlete, today
from handlers.training.fields import DateRange
from handlers.training.weeks import WEEK, WEEKS_SHOWN, first_weekday, week_of
from storage.body.measurements import MeasurementKind
from storage.errors import Refusal
from storage.records import Record
from storage.training import exercises, totals
from storage.training.exercises import Muscle
from storage.training.habits import Weekday
from storage.training.totals import Bucket, Metric, Point, Span, VolumeShare, WeekLoad

K = TypeVar("K")

Level = Literal["aspiring", "active", "consistent", "grinding", "locked_in", "maniacal"]
# The highest weekly load of each level but the last.
LEVEL_TOPS = (200, 300, 400, 500, 600)


class AboutRange(DateRange, kw_only=True):
    """By default, the 13 weeks up to `to` or today."""

    user_id: UUID | None = None
    tz: str | None = None
    # The athlete's choice if left out, or else Monday.
    week_starts_on: Weekday | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_time_zone(self.tz)


async def _scope(call: Call, request: AboutRange) -> tuple[Span, date]:
    """The range, and the day from which it looks back."""
    user_id = await athlete(call, request.user_id)
    weekday = request.week_starts_on or await first_weekday(call, user_id)
    day = request.last or await today(call, user_id, request.tz)
    first = request.first or week_of(day, weekday) - (WEEKS_SHOWN - 1) * WEEK
    return Span(user_id, first, request.dates[1], weekday), day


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
    """Training load, perceived exertion and score for each whole week."""
    span, day = await _scope(call, request)
    first, current, last = (week_of(each, span.weekday) for each in (span.first, day, span.last))
    whole = span._replace(first=min(first, current) - WEEK, last=last + timedelta(days=6))
    loads = {week.week_start: week for week in await totals.weekly_load(call.db, whole)}

    def score(start: date) -> WeekScore:
        week, before = loads.get(start, WeekLoad(start, 0, 0, 0, None)), loads.get(start - WEEK)
        earlier = before.load if before else 0
        change = week.load - earlier
        return WeekScore(
            **msgspec.structs.asdict(week),
            level=get_args(Level)[bisect_left(LEVEL_TOPS, week.load)],
            change=change,
            change_pct=round(100 * change / earlier, 1) if earlier else 100.0 if change else 0.0,
        )

    has_score = current in loads or current - WEEK in loads
    weeks = [score(start) for start in loads if start >= first]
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
    span, _ = await _scope(call, request)
    shares = await totals.volume_shares(call.db, span)
    weeks = [
        WeekVolume(
            **msgspec.structs.asdict(_total(week)),
            week_start=start,
            by_muscle=_totals_by(week, lambda share: share.muscles),
            by_category=_totals_by(week, lambda share: [share.category]),
        )
        for start, week in _group(shares, lambda share: [share.week_start]).items()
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
    metric: Literal[Metric, MeasurementKind]
    bucket: Bucket = "week"
    exercise_id: UUID | None = None
    muscle: Muscle | None = None
    source: Literal["workouts", "aerobics", "all"] = "workouts"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.source != "workouts" and self.metric not in totals.OF_AEROBICS:
            metrics = ", ".join(totals.OF_AEROBICS)
            raise Refusal("invalid", f"Aerobics count only towards {metrics}.", "source")
        if (self.exercise_id or self.muscle) and (self.source != "workouts" or self.is_of_body):
            field = "exerciseId" if self.exercise_id else "muscle"
            raise Refusal("invalid", f"{field} narrows only a report on workouts.", field)

    @property
    def is_of_body(self) -> bool:
        return self.metric in get_args(MeasurementKind)


class Report(Record):
    metric: Literal[Metric, MeasurementKind]
    bucket: Bucket
    points: list[Point]


@read("report:get", replica=True)
async def get_report(call: Call, request: GetReport) -> Report:
    """Points for a chart, oldest first. A bucket without data has no point."""
    span, _ = await _scope(call, request)
    if request.is_of_body:
        await measured_athlete(call, span.user_id)
        points = await totals.measurement_points(call.db, span, request.bucket, request.metric)
    else:
        points = await _training_points(call, span, request)
    return Report(request.metric, request.bucket, points)


async def _training_points(call: Call, span: Span, request: GetReport) -> list[Point]:
    chart = call.db, span, request.bucket, cast(Metric, request.metric)
    if request.exercise_id:
        await exercises.get(call.db, request.exercise_id)
    points = []
    if request.source != "aerobics":
        points += await totals.workout_points(*chart, request.exercise_id, request.muscle)
    if request.source != "workouts":
        await athlete_with_aerobics(call, span.user_id)
        points += await totals.aerobics_points(*chart)
    sums: dict[date, float] = defaultdict(float)
    for point in points:
        sums[point.date] += point.value
    return [Point(day, round(sums[day], 2)) for day in sorted(sums)]
