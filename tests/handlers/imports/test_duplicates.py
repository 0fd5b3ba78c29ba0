"""A later export holds the workouts of an earlier one, though not always as they were."""

from datetime import datetime, timedelta

import pytest

from handlers.imports.duplicates import already_there
from storage.imports.history import Outline
from tests.handlers.imports.test_forms import read
from tests.handlers.imports.test_import import upload

HEADER = "Date,Workout Name,Duration,Exercise Name,Set Order,Weight,Weight Unit,Reps\n"
FIRST = datetime.fromisoformat("2025-03-03 18:12:41")


def row(day, hours=0, name="Push", length="52m", weight="60,kg", reps=8, seconds=0):
    start = FIRST + timedelta(days=day, hours=hours, seconds=seconds)
    return f"{start},{name},{length},Bench Press,1,{weight},{reps}\n"


def new_among(later, earlier):
    given, stored = (
        [Outline.of("strong", workout) for workout in read(HEADER + "".join(rows), tz="UTC")[1]]
        for rows in (later, earlier)
    )
    return sorted(set(range(len(given))) - already_there("strong", given, stored))


@pytest.mark.parametrize("hours", [-1, 9, 5.5, -5.75, 17])
def test_a_daily_habit_exported_in_another_zone(hours):
    later = [row(day, hours) for day in range(6)]
    assert new_among(later, [row(day) for day in range(4)]) == [4, 5]


@pytest.mark.parametrize(
    ("later", "earlier", "new"),
    [
        ([row(0, 6), row(90, 5)], [row(0), row(90)], []),  # Only one zone has summer time.
        ([row(0, 2, weight="132.28,lbs", seconds=-41)], [row(0)], []),
        ([row(0, 2), row(2, 2, "Renamed", "1h", reps=9)], [row(0), row(2)], []),
        ([row(0, -23)], [row(0)], []),
        ([row(1)], [row(0)], [0]),
        ([row(0), row(0, 2)], [row(0)], [1]),
        ([row(0, 2, seconds=5)], [row(0)], [0]),
        ([row(0, 2, weight="62.5,kg")], [row(0)], [0]),
        ([row(0, 2, length="53m")], [row(0)], [0]),
        # Two with one start.
        ([row(0, 0, "Arms", "20m", reps=12), row(0)], [row(0)], [0]),
        ([row(0, 0, "Arms", "20m", reps=12)], [row(0)], [0]),
        ([row(0, 0, "Renamed", reps=9)], [row(0)], []),
        ([row(0), row(0, 0, "Arms", "20m", reps=12)], [row(0), row(0, reps=12)], []),
    ],
)
def test_what_is_new(later, earlier, new):
    assert new_among(later, earlier) == new


async def test_stored_workouts_are_known_after_a_shift(world):
    user = await world.user(connect=False)
    earlier = [row(0, weight="135,lbs"), row(2, length="1h 3m"), row(2, name="Arms", reps=12)]
    assert (await upload(user, HEADER + "".join(earlier)))["workouts"] == 3
    later = [row(0, -8, weight="135,lbs"), row(2, -8, "Arms", reps=12), row(2, -8, length="1h 3m")]
    result = await upload(user, HEADER + "".join(later) + row(4, -8))
    assert (result["duplicates"], result["workouts"]) == (3, 1)
