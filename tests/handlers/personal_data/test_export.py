import csv
import io
from uuid import UUID

import aiohttp
from PIL import Image

from handlers.personal_data import archive, export
from storage.personal_data import reading, sections
from storage.personal_data.sections import Section
from tests.support.personal_data import TABLES, download, full_life, tables_with
from tests.support.world import refused


async def import_csv(user, content):
    form = aiohttp.FormData({"tz": "Pacific/Auckland"})
    form.add_field("file", io.BytesIO(content), filename="workouts.csv")
    return await user.request("POST", "/api/import", data=form)


async def secrets_of(world, user):
    sql = """
        SELECT hash FROM passwords WHERE user_id = $1
        UNION ALL SELECT key_thumbprint FROM logins WHERE user_id = $1
        UNION ALL SELECT token FROM push_tokens JOIN logins ON id = login_id WHERE user_id = $1
    """
    return [row[0] for row in await world.sql(sql, UUID(user.id))]


async def test_every_table_is_exported_or_left_out_with_a_reason(world):
    tables = sorted(row[0] for row in await world.sql(TABLES))
    assert sorted([*(section.table for section in sections.PERSON), *sections.LEFT_OUT]) == tables


async def test_an_export_has_all_that_a_person_wrote_and_nothing_that_is_not_theirs(world):
    life = await full_life(world)
    marker, user, partner = life.marker, life.user, life.partner
    files = await download(user)
    written_in = {place.partition(".")[0] for place in await tables_with(world, marker)}
    # The block with their name in it is the pupil's, and a check-in only repeats the profile.
    for table in written_in - sections.LEFT_OUT.keys() - {"blocks", "check_ins"}:
        assert marker in str(files[f"{archive.camel(table)}.json"]), table
    assert files["users.json"][0]["email"] == user.email
    said = [*[f"edited {marker}"] * 2, f"said {marker}", "the partner's words"]
    assert sorted(m["body"] for m in files["messages.json"]) == said
    assert [block["blockedId"] for block in files["blocks.json"]] == [life.admin.id]
    assert [report["reportedId"] for report in files["reports.json"]] == [partner.id]
    pictures = [content for name, content in files.items() if name.startswith("pictures/")]
    assert len(pictures) == 2 and all(Image.open(io.BytesIO(p)).width for p in pictures)
    for private in (*await secrets_of(world, user), partner.email, "Legs"):
        assert private not in str(files)

    await partner.call("user:block", userId=user.id)
    files = await download(user)
    assert sorted(message["body"] for message in files["messages.json"]) == said[:3]
    assert "blocked" not in str([files["matches.json"], files["conversations.json"]])

    outsider = await world.user()
    await outsider.call("workout:start", name="Elsewhere")
    path = f"/api/tenants/{files['tenants.json'][0]['subdomain']}/export"
    studio = await download(life.admin, path)
    members = {person.id for person in (user, partner, life.admin, life.pupil)}
    assert {member["id"] for member in studio["users.json"]} == members
    assert {workout["name"] for workout in studio["workouts.json"]} == {marker, "Legs", None}
    assert studio[f"workouts/{user.id}.csv"].count(marker.encode()) == 7
    assert not studio.keys() & {"messages.json", "locations.json", "meals.json", "logins.json"}
    for private in (*await secrets_of(world, user), "said ", user.email, outsider.id):
        assert private not in str(studio)
    for caller, asked in [(user, path), (life.admin, "/api/tenants/public/export")]:
        with refused("forbidden", "subdomain"):
            await caller.request("GET", asked)
    logged = "SELECT action FROM audit_log WHERE actor_id = $1"
    assert ("tenant:export",) in map(tuple, await world.sql(logged, UUID(life.admin.id)))

    await life.pupil.request("DELETE", "/api/users/deleteself")
    assert life.pupil.id not in str(await download(life.admin, path))
    with refused("unauthenticated"):
        await life.pupil.request("GET", "/api/users/export")


async def test_an_export_that_takes_too_long_is_an_error_and_gives_up_its_turn(world, monkeypatch):
    monkeypatch.setattr(export, "MAX_BUILDING", 1)
    async with world.deployment.local_node():
        user = await world.user(-1, connect=False)
        with monkeypatch.context() as patch, refused("unavailable"):
            patch.setattr(export, "BUILD_TIMEOUT", 0.1)
            patch.setattr(sections, "PERSON", [Section("users", "id = $1", "pg_sleep(5)::text")])
            await user.request("GET", "/api/users/export")
        assert (await download(user))["users.json"][0]["id"] == user.id


async def test_the_csv_reads_back_to_the_same_history_and_holds_no_formula(world, monkeypatch):
    user, copy = await world.user(), await world.user()
    empty = await download(user)
    assert empty["workouts.json"] == [] and empty["workouts.csv"].count(b"\n") == 1
    own = await user.call("exercise:create", name="@Sled", measure="distance", muscles=["glutes"])
    sets = [
        {"exerciseId": await user.exercise_id(), "reps": 5, "weightLb": 225, "notes": "=1+1\n-2"},
        {"exerciseId": own["id"], "distanceM": 20.5, "kind": "warmup", "rpe": 7.5},
    ]
    for day in range(1, 8):
        start = f"2024-03-0{day}T23:30:00.25Z"
        about = {"name": "+Früh, 脚", "notes": '"quoted"', "tz": "Asia/Kolkata"}
        await user.call("workout:save", startedAt=start, sets=sets, **about)
    original = (await download(user))["workouts.csv"]
    cells = [cell for row in csv.reader(io.StringIO(original.decode())) for cell in row]
    assert "'=1+1\n'-2" in cells and not any(cell.startswith(tuple("=+-@")) for cell in cells)

    monkeypatch.setattr(archive, "MAX_FILE_BYTES", 1500)
    monkeypatch.setattr(reading, "ROWS_AT_ONCE", 3)
    monkeypatch.setattr(reading, "WORKOUTS_AT_ONCE", 2)
    async with world.deployment.local_node():
        files = await download(await world.device(user, -1, connect=False))
    parts = [content for name, content in files.items() if name.endswith(".csv")]
    assert len(parts) > 1 and max(map(len, parts)) <= 1500 and len(files["sets.json"]) == 14
    for part in parts:
        await import_csv(copy, part)
    assert (await download(copy))["workouts.csv"] == original
