# ruff: noqa: RUF001
from uuid import uuid4

import msgspec
import pytest

from handlers.training.catalogue import Catalogue
from handlers.training.exercise_terms import is_assisted, terms
from storage.catalogue import shipped
from storage.catalogue.entries import Translated
from tests.handlers.imports.test_import import history, upload

HEVY = (
    "title,start_time,end_time,description,exercise_title,superset_id,exercise_notes,set_index,"
    "set_type,weight_kg,reps,distance_km,duration_seconds,rpe\n"
)


def hevy(*days):
    """Each day is a list of names, which get one set of 20 kg each."""
    return HEVY + "".join(
        f'Gym,"{day} Mar 2025, 18:10","{day} Mar 2025, 19:00",,"{name}",,,0,normal,20,5,,,\n'
        for day, names in enumerate(days, 1)
        for name in names
    )


async def exercises_of(user, workout):
    return [await user.call("exercise:get", exerciseId=s["exerciseId"]) for s in workout["sets"]]


async def imported(world, names):
    user = await world.user()
    result = await upload(user, hevy(names))
    [workout] = await history(user)
    return result, await exercises_of(user, workout)


def test_every_shipped_name_means_its_own_exercise():
    ids = ({"id": uuid4(), "ownerId": None} | msgspec.to_builtins(e) for e in shipped.entries())
    every = [msgspec.convert(fields, Translated) for fields in ids]
    catalogue = Catalogue(every)
    for exercise in every:
        for name in (exercise.name, *exercise.aliases, *exercise.names.values()):
            assert catalogue.meaning(name).exercise.name == exercise.name, name
            assert is_assisted(name) == (exercise.measure == "assisted"), name


def test_no_other_language_takes_an_english_word():
    for word in ["press", "extension", "supine", "palms", "stand", "vertical", "lever", "kayak"]:
        [term] = terms(word)
        assert word.startswith(term)
    assert terms("calf press on leg press") == terms("leg calf press")


@pytest.mark.parametrize(
    "names",
    [
        {
            "Triceps Pushdown (Cable - Straight Bar)": "Triceps Pushdown",
            "Preacher Curl (Barbell)": "Barbell Preacher Curl",
            "Seated Leg Press (Machine)": "Seated Leg Press",
            "Iso-Lateral Row (Machine)": "Iso-Lateral Row",
            "Shoulder Press (Plate Loaded)": "Plate-Loaded Shoulder Press",
            "Seated Cable Row - V Grip (Cable)": "V-Grip Seated Cable Row",
            "Bent Over One Arm Row (Dumbbell)": "Dumbbell Row",
            "Bent Over Row (Dumbbell)": "Bent-Over Dumbbell Row",
            "Overhead Press (Dumbbell)": "Dumbbell Shoulder Press",
            "Seated Overhead Press (Dumbbell)": "Seated Dumbbell Overhead Press",
            "Elbow to Knee": "Cross-Body Crunch",
            "Knees to Elbows": "Knees to Elbows",
            "Cable Twist (Down to up)": "Low-to-High Cable Woodchop",
            "Rowing (Machine)": "Rowing Machine",
        },
        {
            "Press de Banca (Barra)": "Bench Press",
            "Sentadilla (Barra)": "Back Squat",
            "Peso Muerto (Barra)": "Deadlift",
            "Elevación de Gemelos de Pie (Máquina)": "Standing Calf Raise",
            "Schrägbankdrücken (Kurzhantel)": "Incline Dumbbell Press",
            "Liegestütz (Gewichtet)": "Push-Up",
            "Rowing Poulie Assis": "Seated Cable Row",
            "Extension Dos (Machine)": "Machine Back Extension",
            "Panca Piana (Manubrio)": "Dumbbell Bench Press",
            "Mesa Flexora (Máquina)": "Lying Leg Curl",
            "Oturarak Row (Makine)": "Machine Row",
            "Göğüs Destekli Reverse Fly (Dambıl)": "Chest-Supported Reverse Fly",
            "Trazione verticale (macchina)": "Machine Lat Pulldown",
        },
    ],
    ids=["english", "translated"],
)
async def test_the_apps_own_names_reach_the_catalogue(world, names):
    result, exercises = await imported(world, names)
    assert dict(zip(names, (e["name"] for e in exercises), strict=True)) == names
    assert (result["newExercises"], result["volumeKg"]) == ([], 100 * len(names))


async def test_an_unknown_variant_is_personal_and_gets_its_muscles(world):
    variants = {
        "Single Arm Preacher Curl (Cable)": ("biceps", "cable"),
        "Calf Press on Seated Leg Press, single leg": ("calves", "other"),
        "Tempo RDL (KB)": ("hamstrings", "kettlebell"),
        "Hammer Strength Chest Press": ("chest", "other"),
        "Behind the Neck Press": ("shoulders", "other"),
        "Old gym leg curl": ("hamstrings", "other"),
        "Paused dumbel sqaut": ("quads", "dumbbell"),
        "Kabelzugrudern breit": ("upper_back", "cable"),
        "Remo a un brazo (Máquina Smith)": ("lats", "smith_machine"),
        "Ab circuit": ("abs", "other"),
        "Tuesday special": (None, "other"),
    }
    result, exercises = await imported(world, variants)
    assert result["newExercises"] == sorted(variants)
    assert {e["name"]: ([*e["muscles"], None][0], e["equipment"]) for e in exercises} == variants

    user = await world.user()
    assert await user.call("exercise:recognise", name="Assisted ring dip") == {
        "exercise": None,
        "muscles": ["chest", "triceps"],
        "equipment": "other",
        "assisted": True,
    }
    known = await user.call("exercise:recognise", name="bb rdl", language="it")
    assert known["exercise"]["name"] == "Stacco rumeno (bilanciere)"


async def test_assistance_is_no_lifted_weight_in_any_language(world):
    assisted = """
        Pull Up (Band); Dominada (Banda); Banded dips; Klimmzug (Unterstützt);
        Tractions (Élastique); Trazione (Assistita); Barra Fixa Assistida;
        Elevações na Barra (Elástico); Barfiks (Destekli); Fons de tríceps (assistit);
        Podciąganie z gumą; Pompki na poręczach z asystą; Подтягивания (в тренажере);
        Отжимания на брусьях на грудь (в тренажёре); 懸垂 (補助付き); 풀 업 (밴드);
        친 업 (어시스트); 引体向上（辅助）; 引體向上 （阻力帶）; चिन-अप (असिस्टेड);
        ديبس ترايسبس بمساعدة
    """
    names = [name.strip() for name in assisted.split(";")]
    lifted = ["Seated Dip Machine", "Squat (Band)", "Unassisted pull up", "Жим в тренажёре"]
    result, exercises = await imported(world, names + lifted)
    is_help = [exercise["measure"] == "assisted" for exercise in exercises]
    assert is_help == [True] * len(names) + [False] * len(lifted)
    assert result["volumeKg"] == 100 * len(lifted)
    assert all(exercise["muscles"] for exercise in exercises[: len(names)])


async def test_names_that_an_app_kept_apart_never_share_records(world):
    user = await world.user()
    first = ["Full Squat", "Pull Up (Weighted)", "Bench Press", "Bench Press (Barbell)"]
    assert (await upload(user, hevy(first)))["newExercises"] == ["Bench Press"]
    # The closer names come too late: the first ones' sets are in the catalogue's exercises.
    later = ["Squat (Barbell)", "Pull Up", *first]
    assert (await upload(user, hevy(first, later)))["newExercises"] == sorted(later[:2])
    before, after = [await exercises_of(user, workout) for workout in await history(user)]
    assert after[2:] == before and len({exercise["id"] for exercise in after}) == 6
    assert [e["muscles"] for e in after[:2]] == [e["muscles"] for e in before[:2]]

    # The same lift, after the app's language has changed.
    await upload(user, hevy([], [], ["Press de Banca (Barra)"]))
    assert await exercises_of(user, (await history(user))[-1]) == [before[3]]
