import re
import shlex
import tomllib

from storage.migrate import migrate
from tests.handlers.training.helpers import ago, save
from tests.support.deployment import REPOSITORY
from tests.support.personal_data import admin_command
from tests.support.world import eventually, refused

LANGUAGES = ["es", "de", "fr", "it", "pt", "tr"]
PAGE = (REPOSITORY / "docs/exercises.md").read_text()


async def listed(user, **options):
    found, cursor = [], None
    while True:
        page = await user.call("exercise:list", cursor=cursor, **options)
        found += page["exercises"]
        if not (cursor := page["next"]):
            return found


async def found(user, query, **options):
    answer = await user.call("exercise:search", query=query, **options)
    return [exercise["name"] for exercise in answer["exercises"]]


async def test_every_exercise_is_whole_and_has_a_name_of_its_own_in_each_language(world):
    user = await world.user()
    english = await listed(user, limit=170)
    assert (await user.call("exercise:list"))["exercises"] == english
    assert len({e["id"] for e in english}) == len(english) > 440
    assert all(e["muscles"] and e["description"] and e["instructions"] for e in english)
    assert await user.call("exercise:get", exerciseId=english[0]["id"]) == english[0]
    for language in LANGUAGES:
        translated = await listed(user, language=language, limit=170)
        assert {e["id"] for e in translated} == {e["id"] for e in english}
        assert len({e["name"].lower() for e in translated}) == len(translated) == len(english)

    bench = {"exerciseId": await user.exercise_id("Bench Press")}
    assert (await user.call("exercise:get", **bench))["requires"] == ["barbell", "bench", "rack"]
    names = {"pt-BR": "Supino (barra)", "DE": "Bankdrücken (Langhantel)", "ja": "Bench Press"}
    for language, name in names.items():
        assert (await user.call("exercise:get", **bench, language=language))["name"] == name
    for field in ("cursor", "language"):
        with refused("invalid", field):
            await user.call("exercise:list", **{field: "nonsense"})


async def test_lists_go_by_measure_and_by_the_equipment_at_hand(world):
    user = await world.user()
    assisted = await listed(user, measure="assisted", muscle="lats", equipment="machine")
    assert [e["name"] for e in assisted] == ["Assisted Chin-Up", "Assisted Pull-Up"]
    at_home = {e["name"] for e in await listed(user, available=["dumbbell"], muscle="chest")}
    assert {"Push-Up", "Dumbbell Floor Press"} <= at_home
    assert not {"Dumbbell Bench Press", "Dip"} & at_home


async def test_search_knows_other_languages_and_looks_inside_words(world):
    user = await world.user()
    assert (await found(user, "peso muerto rumano"))[0] == "Romanian Deadlift"
    assert (await found(user, "sentadila", language="es"))[0] == "Sentadilla (barra)"
    assert (await found(user, "sinav", language="tr"))[0] == "Şınav"  # noqa: RUF001
    assert "Bankdrücken (Langhantel)" in await found(user, "drucken", language="de", limit=100)
    assert "Deadlift" in await found(user, "lift")

    own = {
        "上斜哑铃卧推": ["卧推", "推", "上斜卧推", "哑铃 卧推"],
        "インクラインダンベルプレス": ["ダンベル", "だんべる", "ﾀﾞﾝﾍﾞﾙ"],
        "인클라인벤치프레스": ["벤치"],
        "ท่าดันพื้นแคบ": ["ดันพื้น"],
        "Smith深蹲": ["深蹲 smith"],
        "Käsipainopenkkipunnerrus": ["penkki"],
    }
    for name in own:
        await user.call("exercise:create", name=name)
    for name, queries in own.items():
        assert [await found(user, query) for query in queries] == [[name]] * len(queries)
    assert await found(user, "硬拉") == []


async def test_an_operator_extends_corrects_and_retires(deploy, tmp_path):
    world = deploy(nodes=1)
    user, file = await world.user(), tmp_path / "exercises.toml"

    async def catalogue(*arguments, text=None):
        if text:
            file.write_text(text)
        arguments = [file if each == file.name else each for each in arguments]
        return await admin_command(world.deployment.env, "catalogue", *arguments)

    face_pull, kipping = [await user.exercise_id(n) for n in ("Face Pull", "Kipping Pull-Up")]
    await save(user, ago(days=1), ("Kipping Pull-Up", 8, 0), ("Wall Ball", 20, 9))
    [example] = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)
    commands = re.findall(r"^spotter admin catalogue (.*)", PAGE.replace("\\\n", ""), re.MULTILINE)
    applied, added, shown, exported = [
        await catalogue(*shlex.split(command), text=example) for command in commands
    ]
    assert applied.exit_code == 0, applied.output
    assert added.stdout.split("\t")[1:4] == ["Kelso Shrug", "weight_reps", "dumbbell"]
    assert shown.stdout == added.stdout
    said = tomllib.loads(exported.stdout)["exercise"]
    assert len(said) == 4 and all(each in said for each in tomllib.loads(example)["exercise"])

    assert await migrate(world.deployment.database_url) == []
    assert await found(user, "prone shrug") == ["Kelso Shrug"]
    assert await found(user, "straddle", language="es") == ["Levantamiento Jefferson"]
    corrected = await user.call("exercise:get", exerciseId=face_pull)
    assert (corrected["name"], corrected["aliases"]) == ("Rope Face Pull", ["Face Pull"])
    assert corrected["muscles"] == ["upper_back", "shoulders"] and corrected["instructions"]
    assert await found(user, "kipping pull up") == []
    assert kipping in {r["exerciseId"] for r in (await user.call("record:list"))["records"]}

    before, first = (
        await listed(user),
        '[[exercise]]\nname = "Plank"\nretired = true\n[[exercise]]\n',
    )
    for entry, problem in {
        'name = "rdl"\nmuscles = ["abs"]': "already has rdl, as Romanian Deadlift",
        'name = "Dip"\nnames.en = "Crunch"': "already has Crunch",
        'name = "Dip"\naliases = ["barbell squats"]': "as Back Squat",
        'name = "Benchh Press"\nretired = true': "needs its muscles",
        'name = "Dip"\nmuscles = ["wings"]': "exercise[1].muscles[0]",
        'name = "plank"': "comes twice",
        "name = ": "line 5",
    }.items():
        done = await catalogue("apply", file.name, text=f"{first}{entry}\n")
        assert done.exit_code == 1 and problem in str(done.exception), done.exception
    taken = await catalogue("add", "dip", "--muscle", "abs", "--equipment", "none")
    assert "already has dip, as Dip" in str(taken.exception)
    assert await listed(user) == before

    back = '[[exercise]]\nname = "Rope Face Pull"\n[[exercise]]\nname = "Wall Ball"\n'
    await catalogue("apply", file.name, text=back + 'measure = "bodyweight"')
    assert (await found(user, "face pull"))[0] == "Face Pull"

    async def has_a_record_for_reps():
        records = (await user.call("record:list"))["records"]
        return ("Wall Ball", "reps") in {(r["name"], r["metric"]) for r in records}

    await eventually(has_a_record_for_reps)
