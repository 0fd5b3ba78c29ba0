from pathlib import Path

import msgspec
from hypothesis import given
from hypothesis import strategies as st

from handlers.imports.parser_process import unpack
from handlers.imports.parsing.options import Options
from handlers.imports.parsing.parser import parse
from storage.errors import Refusal

SAMPLES = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("samples/*.csv"))]

pieces = st.one_of(
    st.sampled_from(
        [
            *'",;\t\r\n\x00\ufeff-.:²٣',
            *["1e999", "9" * 99, "-0", "1,234", "1.234,5", "NaN", "99999", "0001-01-01", "9999h"],
            *["9999-12-31 23:59", "02/03/25", "25:61", "12:00+99:99", "W", "Note", "5 lb", ""],
        ]
    ),
    st.text(max_size=8),
    st.text("0123456789-./:, ", max_size=20),
)
options = st.builds(
    Options,
    tz=st.sampled_from(["UTC", "Pacific/Kiritimati", "America/St_Johns"]),
    weight_unit=st.sampled_from(["kg", "lb", None]),
    distance_unit=st.sampled_from(["km", "mi", None]),
    encoding=st.sampled_from([None, None, None, "utf-16", "cp1251", "utf-8-sig", "hex"]),
)


@st.composite
def damaged_samples(draw):
    text = draw(st.sampled_from(SAMPLES))
    separator = ";" if ";" in text[:15] else ","
    for _ in range(draw(st.integers(1, 8))):
        cells = text.split(separator)
        at = draw(st.integers(0, len(cells) - 1))
        kept = draw(st.sampled_from(["", "", cells[at], cells[at][:4]]))
        cells[at] = kept + draw(pieces)
        text = separator.join(cells)
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"])), "replace")
    return data[: draw(st.none() | st.integers(0, len(data)))]


def reads_or_refuses(data, given_options):
    try:
        contents, workouts = parse(data, given_options)
    except Refusal as refusal:
        assert refusal.code in ("invalid", "too_large") and refusal.error.field
        assert len(msgspec.json.encode(refusal.error)) < 1000
        return
    assert unpack(msgspec.msgpack.encode(workouts)) == workouts
    assert b"\\u0000" not in msgspec.json.encode([contents, workouts]).replace(b"\\\\", b"")
    for workout in workouts:
        assert workout.finished_at is None or workout.finished_at >= workout.started_at
        for one in workout.sets:
            assert contents.exercises[one.exercise].name.strip()
            assert 0 <= (one.weight_kg or 0) <= 2000 and 0 <= (one.reps or 0) <= 10_000


@given(damaged_samples(), options)
def test_a_damaged_export_is_read_or_refused(data, given_options):
    reads_or_refuses(data, given_options)


@given(
    st.sampled_from([b"", *(s.partition("\n")[0].encode() + b"\n" for s in SAMPLES)]), st.binary()
)
def test_any_bytes_are_read_or_refused(header, rest):
    reads_or_refuses(header + rest, Options())


@given(st.sampled_from(SAMPLES), pieces, st.integers(0, 400))
def test_long_runs_of_one_thing_do_not_hang(sample, piece, at):
    text = sample[:at] + piece * (60_000 // (len(piece) or 1)) + sample[at:]
    reads_or_refuses(text.encode(), Options(weight_unit="kg", distance_unit="km"))
