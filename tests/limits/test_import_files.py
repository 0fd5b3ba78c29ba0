"""What one imported file may hold."""

from datetime import date, timedelta

import pytest

from handlers.imports import importing
from handlers.imports.parsing import reading, table
from handlers.training import bounds
from rt.http.routes.imports import MAX_FIELD_BYTES, MAX_FIELDS
from tests.handlers.imports.test_forms import FITNOTES, read, refusal
from tests.handlers.imports.test_import import upload
from tests.support.world import refused

ROW = "2025-02-01,Row,Back,60,8,,,\n"
HEVY = "title,start_time,end_time,exercise_title,set_type,weight_kg,reps,description,exercise_notes"


def of_exercises(count):
    days = (date(2015, 1, 1) + timedelta(n) for n in range(count))
    return FITNOTES + "".join(f"{day},Lift {n},Back,60,8,,,\n" for n, day in enumerate(days))


@pytest.mark.parametrize(
    ("most", "file", "cause"),
    [
        (reading.MAX_EXERCISES, of_exercises, "exercises at most"),
        (bounds.MAX_SETS_PER_WORKOUT, lambda n: FITNOTES + ROW * n, "sets at most"),
        (table.MAX_LINES_BEFORE_HEADER, lambda n: "A title\n" * n + FITNOTES + ROW, "header"),
        (table.MAX_LINE_LENGTH, lambda n: FITNOTES + ROW[:-1].ljust(n - 1) + "\n", "long"),
    ],
)
def test_a_file_past_a_limit_is_refused_whole(most, file, cause):
    contents, workouts = read(file(most))
    assert workouts and contents.skipped == []
    error = refusal(file(most + 1))
    assert error.field == "file" and cause in error.message


def test_the_sets_of_a_file(monkeypatch):
    monkeypatch.setattr(reading, "MAX_SETS", 3)
    assert read(FITNOTES + ROW * 3)[0].skipped == []
    assert "3 sets at most" in refusal(FITNOTES + ROW * 4).message


@pytest.mark.parametrize("extra", [0, 1])
def test_long_texts_are_cut_and_reported(extra):
    lengths = [reading.MAX_NAME, bounds.MAX_WORKOUT_NOTES, bounds.MAX_SET_NOTES]
    name, notes, set_notes = ("a" * (length + extra) for length in lengths)
    row = f"{name},2025-02-01 10:00,2025-02-01 11:00,Row,normal,60,8,{notes},{set_notes}"
    contents, [workout] = read(f"{HEVY}\n{row}\n")
    assert [len(workout.name), len(workout.notes), len(workout.sets[0].notes)] == lengths
    assert contents.skipped_count == 3 * extra


@pytest.mark.parametrize("extra", [0, 1])
def test_rows_out_of_range_are_all_counted_and_the_first_are_listed(extra):
    most, bad = bounds.MAX_REPS, reading.MAX_SKIPPED_LISTED + extra
    rows = (f"2025-02-01,Row,Back,60,{reps},,,\n" for reps in [most] + [most + 1] * bad)
    contents, [workout] = read(FITNOTES + "".join(rows))
    assert [each.reps for each in workout.sets] == [most]
    assert (len(contents.skipped), contents.skipped_count) == (reading.MAX_SKIPPED_LISTED, bad)


async def test_the_size_of_a_file_and_of_its_form(world):
    user = await world.user(connect=False)
    padded = ROW[:-1].ljust(table.MAX_LINE_LENGTH // 2) + "\n"
    rows, rest = divmod(importing.MAX_FILE_BYTES - len(FITNOTES), len(padded))
    largest = FITNOTES + padded * rows + " " * rest
    assert (await upload(user, largest, dryRun="true"))["sets"] == rows
    with refused("too_large", "file"):
        await upload(user, largest + " ")

    # `file` and `tz` make up the number.
    fields = {f"unknown{n}": "a" * MAX_FIELD_BYTES for n in range(MAX_FIELDS - 2)}
    assert (await upload(user, FITNOTES + ROW, **fields))["sets"] == 1
    with refused("invalid"):
        await upload(user, FITNOTES + ROW, another="a", **fields)
    with refused("too_large", "unknown"):
        await upload(user, FITNOTES + ROW, unknown="a" * (MAX_FIELD_BYTES + 1))
