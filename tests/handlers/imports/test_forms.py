"""The parser on each form that the apps write, and on what spreadsheets make of them."""

import csv
import io
import unicodedata
from pathlib import Path

import pytest
from babel.dates import get_month_names

from handlers.imports.parsing import dates
from handlers.imports.parsing.options import Options
from handlers.imports.parsing.parser import parse
from storage.errors import Refusal

SAMPLES = Path(__file__).parent / "samples"
STRONG = "Date,Workout Name,Exercise Name,Set Order,Weight,Reps,Distance,Seconds,Notes\n"
FITNOTES = "Date,Exercise,Category,Weight (kgs),Reps,Distance,Distance Unit,Time\n"
HEVY = "title,start_time,end_time,exercise_title,set_type,weight_kg,reps\n"
UNITS = {"weight_unit": "kg", "distance_unit": "km"}


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return parse(data, Options(**{"tz": "Europe/Berlin", **options}))


def only_set(text, **options):
    contents, [workout] = read(text, **options)
    assert contents.skipped == []
    [one] = workout.sets
    return contents.exercises[one.exercise], one, workout


def refusal(text, **options):
    with pytest.raises(Refusal) as caught:
        read(text, **options)
    return caught.value.error


def saved(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    return text.getvalue()


def with_commas(cell):
    return cell.replace(".", ",") if cell.replace(".", "").isdigit() else cell


RESAVED = {
    "bom": lambda rows: saved(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: saved(rows, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda rows: saved(rows).encode("utf-16-be"),
    "windows": lambda rows: saved(rows).encode("cp1252"),
    "accents apart": lambda rows: saved(
        [[unicodedata.normalize("NFD", c) for c in r] for r in rows]
    ),
    "old mac": lambda rows: saved(rows, lineterminator="\r", quoting=csv.QUOTE_ALL),
    "decimal commas": lambda rows: saved([map(with_commas, row) for row in rows], ";"),
    "quoted decimal commas": lambda rows: saved([map(with_commas, row) for row in rows]),
    "separator hint": lambda rows: "sep=|\r\n" + saved(rows, "|"),
    "upper case": lambda rows: saved([[title.upper() for title in rows[0]], *rows[1:]]),
    "blank rows": lambda rows: saved([r for row in rows for r in (row, [], [""] * len(row))]),
    "title": lambda rows: saved([["My training; 2025, all of it"], [], *rows]),
    "empty columns": lambda rows: saved([["", *row, "", ""] for row in rows]),
    "columns reversed": lambda rows: saved([row[::-1] for row in rows]),
    "header repeated": lambda rows: saved([*rows[:3], rows[0], *rows[3:]]),
}


# Two of these go by the order of their cells, and Spotter's own text is read exactly.
CHANGED_BY = {
    ("accents apart", "spotter"),
    ("columns reversed", "stronglifts-older"),
    ("columns reversed", "strong-long-and-same-start"),
}


@pytest.mark.parametrize("resave", RESAVED)
def test_a_spreadsheet_changes_nothing(resave):
    for sample in sorted(SAMPLES.glob("*.csv")):
        if (resave, sample.stem) in CHANGED_BY:
            continue
        text = sample.read_text("utf-8").replace("💪", "")
        rows = list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text[:15] else ","))
        (before, expected), (after, got) = read(text, **UNITS), read(RESAVED[resave](rows), **UNITS)
        assert (after.exercises, after.skipped, got) == (before.exercises, [], expected), sample


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Date,Nom de l'entraînement,Durée,Nom de l'exercice,Ordre de la série,Poids,Réps,"
            "Distance,Secondes,Notes,Notes d'entraînement,RPE",
            "2025-08-11 18:22:41,A,35min,Squat,1,60,8.0,0,0,,,",
        ),
        (
            "Fecha,Entrenamiento,Duración,Ejercicio,Orden,Peso,Reps,Distancia,Segundos,RPE",
            "2025-08-11 18:22:41,A,51m,Squat,1,60,8,0,0,",
        ),
        (
            "Data,Treino,Exercício,Série,Peso,Repetições,Distância,Segundos,Notas,Notas do treino",
            "2025-08-11 18:22:41,A,Squat,1,60,8,0,0,,",
        ),
        (
            "Date,Workout Name,Exercise Name,Set Order,kg,Reps,km,Seconds,Notes",
            "2025-08-11 18:22:41,A,Squat,0,60,8,0,0,",
        ),
        (
            "Date;Workout Name;Exercise Name;Set Order;Weight;Weight Unit;Reps;Distance;"
            "Distance Unit;Seconds;Notes;Workout Notes",
            "2025-08-11 18:22:41;A;Squat;1;60;kg;8;;;0;;",
        ),
        (
            "Date,Exercise,Category,Weight (kg),Weight (lbs),Reps,Distance,Distance Unit,Time,"
            "Notes,Kind",
            "2025-08-11,Squat,Legs,60,,8,,,,,wr",
        ),
        (FITNOTES.strip(), "2025-08-11,Squat,Legs,60 kg,8"),
    ],
)
def test_older_and_translated_headers(header, row):
    exercise, one, workout = only_set(f"{header}\n{row}", **UNITS)
    assert (exercise.name, one.weight_kg, one.reps) == ("Squat", 60, 8)
    assert str(workout.local_date) == "2025-08-11"


def test_the_units_in_a_file_outrank_those_of_the_request():
    header = "Date;Workout Name;Exercise Name;Set Order;lbs;Reps;mi.;Seconds;Notes;Workout Notes"
    _, one, _ = only_set(f"{header}\n2017-03-04 10:00:00;A;Carry;1;135;0;0,5;60;;", **UNITS)
    assert (one.weight_lb, one.weight_kg, one.distance_m) == (135, 61.23496995, 804.67)
    assert (one.reps, one.duration_s) == (None, 60)


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("5 Mar 2026, 07:34", "2026-03-05 06:34"),
        ("Jul 5, 2026, 12:21\u202fAM", "2026-07-04 22:21"),
        ("5 Set 2025, 07:34", "2025-09-05 05:34"),
        ("5 de out. de 2025, 07:34", "2025-10-05 05:34"),
        ("5 Mär 2025, 07:34", "2025-03-05 06:34"),
        ("5. Dez. 2025, 07:34", "2025-12-05 06:34"),
        ("5 ene 2025, 07:34", "2025-01-05 06:34"),
        ("5 giu 2025, 07:34", "2025-06-05 05:34"),
        ("5 mrt 2025, 07:34", "2025-03-05 06:34"),
        ("5 SEPT. 2025, 07:34", "2025-09-05 05:34"),
        ("mar. 4 nov. 2025 07:34", "2025-11-04 06:34"),
        ("13.08.2025 18:22", "2025-08-13 16:22"),
        ("8/13/25 6:22 PM", "2025-08-13 16:22"),
        ("05-Mar-25 07:34", "2025-03-05 06:34"),
        ("45880.75", "2025-08-11 16:00"),
        ("2025-08-11T18:22:00-04:00", "2025-08-11 22:22"),
        # The hour that Berlin had twice, and the one that it skipped.
        ("2025-10-26 02:30:00", "2025-10-26 00:30"),
        ("2025-03-30 02:30:00", "2025-03-30 01:30"),
    ],
)
def test_dates(written, utc):
    _, _, workout = only_set(f'{HEVY}A,"{written}",,Squat,normal,60,8')
    assert f"{workout.started_at:%Y-%m-%d %H:%M}" == utc


@pytest.mark.parametrize(
    ("written", "seconds"),
    [("51m", 3060), ("2h", 7200), ("20s", 20), ("1h 5min", 3900), ("264h 1m", 950460), ("75", 75)],
)
def test_durations(written, seconds):
    text = f"Duration,{STRONG}{written},2025-01-11 18:22:41,A,Squat,1,0,8,0,0,"
    _, _, workout = only_set(text)
    assert (workout.finished_at - workout.started_at).total_seconds() == seconds


@pytest.mark.parametrize(
    ("text", "field", "settled", "expected"),
    [
        (STRONG + "2025-02-01 10:00:00,A,Row,1,60,8,0,0,", "weightUnit", "lb", {"weight_lb": 60}),
        (
            STRONG + "2025-02-01 10:00,A,Run,1,0,0,2,0,",
            "distanceUnit",
            "mi",
            {"distance_m": 3218.69},
        ),
        (
            FITNOTES + '2025-02-01,Row,Back,,,"1,750",m,',
            "decimalMark",
            "point",
            {"distance_m": 1750},
        ),
        (FITNOTES + "01/02/2025,Row,Back,60,8,,,", "dateOrder", "dmy", {"reps": 8}),
    ],
)
def test_what_is_ambiguous_names_the_field_that_settles_it(text, field, settled, expected):
    error = refusal(text)
    assert (error.code, error.field) == ("invalid", field)
    assert error.message.startswith("Line 2: ") and field in error.message
    name = Options.__struct_fields__[Options.__struct_encode_fields__.index(field)]
    _, one, workout = only_set(text, **{name: settled})
    assert {key: getattr(one, key) for key in expected} == expected
    assert str(workout.local_date) == "2025-02-01"


def test_other_rows_settle_the_order_of_dates_and_the_decimal_mark():
    text = FITNOTES + '01/02/2025,Row,Back,,,"1,750",m,\n01/13/2025,Row,Back,47.5,8,,,'
    _, [first, _] = read(text)
    assert (str(first.local_date), first.sets[0].distance_m) == ("2025-01-02", 1750)
    assert refusal(text, date_order="dmy").field == "dateOrder"
    assert refusal(text + "\n13/01/2025,Row,Back,47.5,8,,,").field == "dateOrder"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Élévation Latérale", "cp1252"),
        ("Wyciskanie leżąc", "cp1250"),
        ("Dřep s činkou", "cp1250"),
        ("Göğüs sıkıştırma", "cp1254"),  # noqa: RUF001
        ("Жим лёжа", "cp1251"),
        ("Πιέσεις πάγκου", "cp1253"),
        ("Développé couché", "mac-roman"),
    ],
)
def test_code_pages(name, encoding):
    contents, _ = read(f"{FITNOTES}2025-02-01,{name},Back,60,8,,,".encode(encoding))
    assert (contents.exercises[0].name, contents.encoding) == (name, encoding)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("馈捞垒烂", "gbk"),
        ("殆枷讲脆", "gbk"),
        ("ベンチプレス", "cp932"),
        ("Rücken", "cp850"),
        ("Rücken", "mac-roman"),
    ],
)
def test_an_unclear_code_page_is_asked_for(name, encoding):
    data = f"{FITNOTES}2025-02-01,{name},Back,60,8,,,".encode(encoding)
    assert refusal(data).field == "encoding"
    assert only_set(data, encoding=encoding)[0].name == name
    assert refusal(data, encoding="rot13").field == "encoding"


@pytest.mark.parametrize("padding", ["", ","])
def test_fitnotes_quirks(padding):
    contents, [workout] = read(
        f"{FITNOTES.strip()}{padding}\n"
        "2025-02-01,Row, wide,Back,40,8,,,\n"
        f"2025-02-01,Plank,Abs,,,0.0,kg,12:01:05 AM{padding}\n"
        f"2025-02-01,Pull Up,Back,-20,6,,,{padding}\n"
    )
    assert [(e.name, e.measure) for e in contents.exercises] == [
        ("Row, wide", "weight_reps"),
        ("Plank", "time"),
        ("Pull Up (Assisted)", "assisted"),
    ]
    assert [(s.weight_kg, s.reps, s.duration_s) for s in workout.sets] == [
        (40, 8, None),
        (None, None, 65),
        (20, 6, None),
    ]


def test_rows_that_cannot_be_read_are_listed_by_their_line():
    contents, [workout] = read(
        "A title\n\n" + STRONG + '2025-02-01 10:00,A,Row,1E+00,60,8,0,0,"two\nlines"\n'
        "2025-02-01 10:00,A,Row,Temps de repos,0,0,0,90,\n"
        "2025-02-01 10:00,A,Row,2,heavy,8,0,0,\n"
        "2025-02-01 10:00,A,Row,3,47,5,8,0,0,\n"
        "2025-02-01 10:00,A,Row,4,60,8.5,0,0,\n"
        "5 jui 2025,A,Row,5,60,8,0,0,\n"
        "2925-02-01 10:00,A,Row,6,60,8,0,0,\n"
        "2025-02-01 10:00,A,Row,7,6",
        **UNITS,
    )
    assert [one.notes for one in workout.sets] == ["two\nlines"]
    assert [(row.line, row.reason) for row in contents.skipped] == [
        (7, 'Weight "heavy" is not a number.'),
        (8, "It has 10 cells, and the header has 9."),
        (9, 'Reps "8.5" is not a whole number.'),
        (10, '"5 jui 2025" is not a date.'),
        (11, '"2925-02-01 10:00" is before 1970 or in the future.'),
        (12, "It has only 5 of the header's 9 cells."),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04", "Save it as CSV"),
        ("name,age\nx,3", "no header"),
        (FITNOTES.replace("Reps,", ""), "no reps column"),
        (FITNOTES + '2025-02-01,"Row,Back,60,8,,,\n2025-02-02,Row', "Line 2 opens a quote"),
        (FITNOTES + "soon,Row,Back,60,8,,,", "No row can be read. Line 2"),
        (FITNOTES + "x" * 200_000, "Line 2 is over"),
        (FITNOTES + "2025-02-01,Row,Back,60,8,,,\n" * 10_001, "10000 sets at most"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_read_says_why(data, cause):
    error = refusal(data)
    assert error.field == "file" and cause in error.message


def test_no_two_languages_disagree_on_a_month():
    for language in dates.LANGUAGES.split():
        for width in ("wide", "abbreviated"):
            names = get_month_names(width, "format", language)
            rows = [
                f'A,"5 {names[month]} 2025, 07:34",,Squat,normal,60,8' for month in range(1, 13)
            ]
            _, workouts = read(HEVY + "\n".join(rows))
            assert [w.local_date.month for w in workouts] == list(range(1, 13)), language
