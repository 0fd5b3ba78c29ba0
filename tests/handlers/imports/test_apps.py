"""What is particular to each app's file."""

import pytest

from tests.handlers.imports.test_forms import HEVY, SAMPLES, STRONG, only_set, read, refusal

# The app's months where they are not CLDR's, which another test covers.
HEVY_MONTHS = {
    "ja, zh": " ".join(f"{month}月" for month in range(1, 13)),
    "ko": " ".join(f"{month}월" for month in range(1, 13)),
    "ca": "Gen. Febr. Març Abr. Maig Juny Jul. Ag. Set. Oct. Nov. Des.",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
    "hi": "जन. फ़र. मार्च अप्रै. मई जून जुल. अग. सित. अक्टू. नव. दिस.",
    "ru": "янв. февр. мар. апр. мая июня июля авг. сент. окт. нояб. дек.",
}


def sample(name):
    return (SAMPLES / name).read_text("utf-8")


def spelled_out(text):
    """Each workout as its name, its length in seconds, and its sets."""
    contents, workouts = read(text)
    assert contents.skipped == []
    return [
        (
            workout.name,
            (workout.finished_at - workout.started_at).seconds,
            [
                (
                    contents.exercises[one.exercise].name,
                    one.kind,
                    one.weight_lb or one.weight_kg,
                    one.reps,
                    one.duration_s,
                    one.notes,
                )
                for one in workout.sets
            ],
        )
        for workout in workouts
    ]


@pytest.mark.parametrize("language", HEVY_MONTHS)
def test_hevys_months(language):
    rows = [
        f'A,"6 {month} 2025, 18:10",,Squat,normal,60,8' for month in HEVY_MONTHS[language].split()
    ]
    _, workouts = read(HEVY + "\n".join(rows))
    assert [str(w.local_date) for w in workouts] == [f"2025-{m:02}-06" for m in range(1, 13)]


@pytest.mark.parametrize(
    ("written", "clock"),
    [
        ("05.04.2025, 18:10", "18:10"),
        ("5 апр. 2025 \u0433., 18:10", "18:10"),
        ("5 d\u2019abr. del 2025, 0:20", "00:20"),
        ("2025/04/05 0:20", "00:20"),
        ("2025. 4. 5. 오후 6:10", "18:10"),
        ("2025. 4. 5. AM 12:20", "00:20"),
        ("2025年4月5日 下午6:20", "18:20"),
        ("2025年4月5日 凌晨12:20", "00:20"),
        ("2025年4月5日 中午12:45", "12:45"),
        ("2025年4月5日 晚上8:00", "20:00"),
        ("05\u200f/04\u200f/2025، 6:10 م", "18:10"),
        ("٠٥\u200f/٠٤\u200f/٢٠٢٥، ١٢:٢٠ ص", "00:20"),  # noqa: RUF001
        ("5 अप्रैल 2025, 6:10 pm", "18:10"),
        ("५ अप्रै. २०२५, १८:१०", "18:10"),
    ],
)
def test_dates_of_hevys_website(written, clock):
    _, _, workout = only_set(f'{HEVY}A,"{written}",,Squat,normal,60,8', tz="UTC")
    assert f"{workout.started_at:%Y-%m-%d %H:%M}" == f"2025-04-05 {clock}"


@pytest.mark.parametrize(
    "written", ["1,204h 16min", '"1,204h 16min"', "1.204h 16m", "1\u202f204h 16m"]
)
@pytest.mark.parametrize(
    "titles", ["Date,Workout Name,Duration,Exercise Name,Set Order", "a,b,c,d,e"]
)
def test_thousands_of_hours(written, titles):
    _, [long, _] = read(
        f"{titles},Weight,Reps,Distance,Seconds\n"
        f"2024-02-03 07:47:09,Legs,{written},Squat,1,0,5,0,0\n"
        "2024-06-03 07:47:09,Legs,5m,Squat,1,0,5,0,0"
    )
    assert (long.finished_at - long.started_at).total_seconds() == 1204 * 3600 + 16 * 60


def test_a_row_without_its_workouts_name_joins_the_one_above():
    rows = [f"2025-02-01 10:00,{name},Row,1,0,8,0,0," for name in ("A", "", "B", "", "A")]
    assert [(name, len(sets)) for name, _, sets in spelled_out(STRONG + "\n".join(rows))] == [
        ("A", 3),
        ("B", 2),
    ]


def test_fitbod():
    text = sample("fitbod.csv")
    _, (_, _, sets) = spelled_out(text)
    assert sets[:3] == [
        ("Back Squat", "warmup", 20.41, 8, None, None),
        ("Back Squat", "normal", 61.24, 5, None, "Belt, flat shoes"),
        ("Dumbbell Bench Press", "normal", 22.5, 10, None, None),
    ]
    resaved = text.replace(" +0000", "").replace("true", "WAHR").replace("false", "FALSCH")
    assert read(resaved) == read(text)
    assert "neither true nor false" in read(text.replace("true", "?!"))[0].skipped[0].reason


def test_liftosaur():
    assert spelled_out(sample("liftosaur.csv"))[1] == (
        "Day 2",
        29 * 60 + 35,
        [
            ("Deadlift", "warmup", 135, 5, None, "Hook grip"),
            ("Deadlift", "normal", 225, 4, None, None),
            ("Sandbag Hug, Heavy", "normal", 32.5, 8, None, None),
            ("Plank", "normal", None, None, 52, None),
        ],
    )
    contents, [_, workout] = read(sample("liftosaur.csv"))
    assert contents.exercises[1].muscles == ("lower_back", "biceps")
    assert (workout.sets[1].rpe, f"{workout.sets[1].completed_at:%T}") == (8.5, "16:12:02")


def test_stronglifts():
    text = sample("stronglifts.csv")
    (_, past_midnight, first), (_, _, second) = spelled_out(text)
    assert (past_midnight, [reps for _, _, _, reps, *_ in first]) == (49 * 60, [5, 5, 5, 5, 3])
    assert second[2:4] == [
        ("Chinups (Assisted)", "normal", 15, 6, None, None),
        ("Side Plank", "normal", None, None, 40, None),
    ]
    resaved = text.replace("11:35 PM", "0.982638889").replace("7:05 AM", "07:05:00")
    assert read(resaved.replace("2025/06/16", "16.06.2025 00:00")) == read(text)
    assert read(text.replace("6,-15,6,-15", "6,(15),6,15-")) == read(text)
    contents, _ = read(text.replace("3,47.5", "many,47.5"))
    assert [row.reason for row in contents.skipped] == [
        'Set 2 is left out. Reps "many" is not a number.'
    ]


def test_stronglifts_with_a_row_for_each_workout():
    _, (_, _, sets) = spelled_out(sample("stronglifts-older.csv"))
    assert sets[2:4] == [
        ("Squat", "normal", 120, 5, None, None),
        ("Planks", "normal", None, None, 30, None),
    ]
    assert "must follow" in refusal("Date,Set 1,Weight (KG),Exercise 1\n").message


def test_jefit():
    text = sample("jefit.csv")
    (name, seconds, sets), (_, _, unnamed_day) = spelled_out(text)
    assert (name, seconds) == ("Upper", 3120)
    assert sets == [
        ("Barbell Bench Press", "warmup", 30, 10, None, "Wider grip, slower"),
        ("Barbell Bench Press", "normal", 47.5, 6, None, None),
        ("Barbell Bench Press", "failure", 47.5, 5, None, None),
        *(("Push-Up", "normal", None, reps, None, None) for reps in (12, 10, 9, 6)),
        ("Plank", "normal", None, None, 50, None),
        ("Towel Hang", "normal", None, None, 35, None),
    ]
    assert [name for name, *_ in unnamed_day] == ["Running", "Barbell Bench Press"]
    for units, expected in [('" cm"," kg"', (3125, None)), ('" inches"," lbs"', (5029.2, 21.125))]:
        _, [_, day] = read(text.replace('" cm"," kg"', units))
        assert (day.sets[0].distance_m, day.sets[1].weight_lb) == expected
    assert refusal(text.replace(",mass", ",other")).field == "weightUnit"

    cardio = "_id,eid,belongSys,lap,duration,mydate\n1,900,1,0,600,2025-02-18\n"
    contents, _ = read(text.replace("21.125x8", "heavy") + cardio)
    assert [row.line for row in contents.skipped] == [38, 58]
