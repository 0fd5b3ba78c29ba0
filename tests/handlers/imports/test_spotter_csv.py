import csv
import io
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import get_args
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from handlers.core.fields import is_blank
from handlers.imports.parsing.options import Options
from handlers.imports.parsing.parser import parse
from handlers.imports.parsing.spotter_csv import HEADER, guard, unguard, write_workout
from handlers.training.fields import kilograms
from storage.imports.history import FileExercise, FileSet, FileWorkout
from storage.training.exercises import Equipment, Measure, Muscle
from storage.training.sets import SetKind
from storage.training.workouts import Category


def one_of(literal):
    return st.sampled_from(get_args(literal))


def up_to(most):
    return st.none() | st.floats(0, most) | st.sampled_from([0.0, 1.125, 7.5])


nasty = st.sampled_from("=+-@'\";,\t\r\n \\n\uff1d1é💪")
texts = st.text(nasty | st.characters(codec="utf-8", min_codepoint=1), min_size=1, max_size=12)
names = texts.map(lambda text: re.sub(r"[\x00-\x1f\x7f]", "", text)).filter(
    lambda name: not is_blank(name)
)
moments = st.integers(0, 55 * 365 * 86400 * 10**6).map(
    lambda micro: datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=micro)
)
exercises = st.builds(
    FileExercise,
    names,
    one_of(Measure),
    one_of(Equipment),
    st.lists(one_of(Muscle), unique=True, max_size=3).map(tuple),
    st.booleans(),
)
counts = st.none() | st.integers(0, 10_000)


@st.composite
def workouts(draw):
    start = draw(moments)
    zone = draw(st.sampled_from(["UTC", "Europe/Berlin", "Asia/Kathmandu", "Africa/Monrovia"]))
    sets = []
    for number in sorted(draw(st.sets(st.integers(1, 50), max_size=3))):
        lb = draw(up_to(4400))
        sets.append(
            FileSet(
                draw(st.integers(0, 1)),
                draw(one_of(SetKind)),
                number,
                draw(counts),
                draw(up_to(2000)) if lb is None else kilograms(lb, None),
                lb,
                *(draw(up_to(most)) for most in (2_000_000, 604_800, 100_000, 10)),
                draw(st.none() | texts),
                draw(counts),
                draw(moments),
                draw(up_to(100)),
            )
        )
    return FileWorkout(
        start,
        draw(st.none() | st.integers(0, 10**5).map(lambda s: start + timedelta(seconds=s))),
        zone,
        start.astimezone(ZoneInfo(zone)).date(),
        draw(one_of(Category)),
        sets,
        draw(st.none() | names),
        draw(st.none() | texts),
        draw(counts),
        draw(up_to(10)),
    )


def written(history, named):
    return HEADER + "".join(write_workout(n, w, named) for n, w in enumerate(history, 1))


def as_released(text):
    """Without the column that has been added since, which must be empty."""
    return re.sub(r",(Reps In Reserve)?\r\n", "\r\n", text)


def spelled_out(history, named):
    return [
        replace(workout, sets=[replace(one, exercise=named[one.exercise]) for one in workout.sets])
        for workout in history
    ]


@given(st.lists(workouts(), max_size=2), st.tuples(exercises, exercises))
def test_what_is_written_reads_back_the_same_and_holds_no_formula(history, named):
    history.sort(key=lambda workout: workout.started_at)
    text = written(history, named)
    contents, read = parse(text.encode(), Options(tz="Pacific/Auckland"))
    assert (contents.source, contents.skipped) == ("spotter", [])
    assert spelled_out(read, contents.exercises) == spelled_out(history, named)
    for separator in ",;\t":
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator):
            assert not any(cell.lstrip(" ").startswith(tuple("=+-@")) for cell in row)


@given(texts)
def test_a_guard_comes_off_exactly(text):
    assert unguard(guard(text)) == text


def test_the_format_stays_as_released():
    sample = (Path(__file__).parent / "samples/spotter.csv").read_text("utf-8")
    contents, history = parse(sample.encode(), Options())
    assert (history[0].name, history[0].sets[0].notes) == ("=Push", "-5 next time")
    assert history[0].started_at == datetime(2025, 11, 2, 6, 30, 0, 250_000, tzinfo=UTC)
    assert as_released(written(history, contents.exercises)) == "\ufeff" + sample.replace(
        "\n", "\r\n"
    )


def test_a_name_that_shows_nothing_keeps_its_sets():
    sample = (Path(__file__).parent / "samples/spotter.csv").read_text("utf-8")
    contents, _ = parse(sample.replace("Bench Press", "\u3164").encode(), Options())
    assert (contents.skipped, contents.exercises[0].name) == ([], "Unnamed exercise")
