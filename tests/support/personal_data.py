"""Someone who has used every feature, and a search of everything that the server keeps."""

import asyncio
import gzip
import io
import json
from dataclasses import dataclass
from random import Random
from uuid import UUID
from zipfile import ZipFile

from click.testing import CliRunner
from PIL import Image

from handlers.personal_data.erasure import erase_due
from rt.admin.group import load_commands
from tests.support.accounts import new_tenant, start_code
from tests.support.groups import attach, send
from tests.support.imports import import_a_workout
from tests.support.meetups import plan
from tests.support.pictures import encode, upload
from tests.support.world import PASSWORD, User, eventually, new_id, new_word

TABLES = """
    SELECT relname FROM pg_class c
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'm')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
    ORDER BY 1
"""
FENCE = [[10.999, 47.999], [11.001, 47.999], [11.001, 48.001], [10.999, 48.001], [10.999, 47.999]]


@dataclass
class Life:
    """`marker` is in all that `user` wrote, and in their username and address."""

    marker: str
    user: User
    partner: User
    admin: User
    # Coached by the user, and has blocked them since.
    pupil: User
    conversation_id: str
    partners_workout: dict


async def set_role(world, user, role):
    await world.sql("UPDATE users SET role = $2 WHERE id = $1", UUID(user.id), role)


async def full_life(world, released=False):
    """With `released`, it uses only what the last release can do."""
    tenant, marker = await new_tenant(world), new_word("mark")
    partner, admin, pupil = await asyncio.gather(*(world.user(tenant=tenant) for _ in range(3)))
    user = world.phone(0, marker)
    await user.sign_up(marker, PASSWORD, tenant=tenant, fullName=marker)
    await user.sign_in(marker, PASSWORD)
    await user.connect()
    await set_role(world, admin, "tenant_admin")
    await set_role(world, user, "coach")

    async def write(name, /, by=user, **payload):
        """With a clientId, so that the result is remembered."""
        return await by.call(name, clientId=new_id(), **payload)

    await write("coaching:assign", admin, coachId=user.id, athleteId=pupil.id)
    await write("coaching:offer", athleteId=partner.id)
    await write("invitation:create", admin, email=user.email, role="tenant_admin")
    # Stored files are compared by content, so no two people get the same picture.
    noise = Image.frombytes("RGB", (400, 200), Random(marker).randbytes(400 * 200 * 3))
    await upload(user, encode(noise, "JPEG"))
    token = {"token": f"ExponentPushToken[{marker}]"}
    await user.request("PUT", "/api/users/pushtoken", json=token)
    await start_code(user)
    await write("notifications:set", push={"reminder": False})
    await write("presence:setVisible", visible=False)

    conversation_id = await world.match(user, partner)
    await write("profile:update", bio=marker)
    await write("preferences:set", activities=[marker], **({} if released else {"minAge": 18}))
    await write("location:set", lat=48.0, lon=11.0, placeName=marker)
    await user.say(conversation_id, f"said {marker}")
    await partner.say(conversation_id, "the partner's words")
    await write("chat:report", partner, conversationId=conversation_id, number=1)
    if not released:
        await _chat_in_full(write, user, partner, conversation_id, marker, noise)
    await write("user:report", userId=partner.id, details=marker)

    exercise = await write("exercise:create", name=f"={marker} press", aliases=[f"{marker}s"])
    entries = [{"exerciseId": exercise["id"], "sets": [5], "notes": marker}]
    await write("plan:save", name=marker, splits=[{"name": marker, "exercises": entries}])
    template = await write("template:save", name=marker, exercises=entries)
    days = [{"week": 1, "day": 1, "templateId": template["id"]}]
    program = await write("program:save", name=marker, days=days)
    for athlete in (user, pupil):
        await write("program:assign", programId=program["id"], userId=athlete.id)

    fence = {"type": "Polygon", "coordinates": [FENCE]}
    gym = await admin.call("gym:save", name="Main", fence=fence)
    for member in (partner, user):
        await write("gym:checkIn", member, gymId=gym["id"], lat=48.0, lon=11.0, visible=True)
    about = {"name": marker, "notes": marker, "templateId": template["id"]}
    workout = await write("workout:start", **about, visibility="tenant")
    theirs = await write("workout:start", partner, name="Legs", visibility="partners")
    await partner.call("room:join", room=workout["room"])
    one_set = {"exerciseId": exercise["id"], "reps": 5, "weightLb": 135, "notes": f"+{marker}"}
    await write("workout:log", workoutId=workout["id"], **one_set)
    await write("workout:cheer", partner, workoutId=workout["id"], text="Go")
    await write("workout:cheer", workoutId=theirs["id"], text=marker)
    await write("workout:finish", workoutId=workout["id"])
    earlier = {"name": marker, "startedAt": "2024-02-27T10:00:00Z", "sets": [one_set]}
    await write("workout:delete", workoutId=(await write("workout:save", **earlier))["id"])
    await import_a_workout(user, f"{marker} lift")
    await write("aerobics:create", type="run", durationS=600, notes=marker)
    await write("meal:create", name=marker, items=[{"name": marker}], visibility="partners")
    if not released:
        await write("measurement:save", kind="body_weight", value=70)
        await write("measurement:share", pupil, coachId=user.id, shared=True)
        await write("plates:set", unit="lb")
        await write("habit:set", weeklyGoal=3, weekStartsOn="sunday")
        words = dict.fromkeys(("title", "activity", "description", "directions"), marker)
        for host, guest, about in ((user, partner, words), (partner, user, {})):
            meetup = await write("meetup:create", host, **plan(**about))
            await write("meetup:join", guest, meetupId=meetup["id"])
        await _train_together(write, partner, one_set, marker)
    await write("user:block", pupil, userId=user.id)
    await write("user:block", userId=admin.id)
    for cached in ("plan:get", "tracking:get", "profile:get"):
        await user.call(cached)
    await user.request("GET", "/api/bootstrap/get")
    return Life(marker, user, partner, admin, pupil, conversation_id, theirs)


async def _train_together(write, partner, one_set, marker):
    party = await write("party:start", inviteIds=[partner.id], turns=True)
    theirs = await write("party:join", partner, partyId=party["id"])
    own = {"workoutId": party["workoutId"]}
    await write("workout:log", **own, **one_set)
    await write("workout:cheer", workoutId=theirs["workoutId"], text=marker)
    await write("pulse:setSharing", shared=True)
    await write("workout:finish", **own, heartRate={"meanBpm": 120})
    await write("gym:requestSpot", text=marker)
    dates = {"from": "2024-01-01", "to": "2024-12-31"}
    challenge = await write("challenge:create", name=marker, metric="sets", **dates)
    await write("challenge:join", challengeId=challenge["id"])
    await write("challenge:join", partner, challengeId=challenge["id"])


async def _chat_in_full(write, user, partner, conversation_id, marker, noise):
    group = (await write("group:create", partner, name="Crew", open=True))["id"]
    await write("group:join", groupId=group)
    own_group = (await write("group:create", name=marker, description=marker))["id"]
    await write("group:invite", groupId=own_group, userIds=[partner.id])
    for chat in (group, conversation_id):
        picture = await attach(user, encode(noise.rotate(180), "JPEG"), clientId=new_id())
        sent = await send(user, chat, body=marker, attachmentIds=[picture["id"]])
        it = {"conversationId": chat, "number": sent["number"]}
        await write("chat:edit", body=f"edited {marker}", **it)
        await write("chat:react", emoji="👍", **it)
        await write("chat:report", partner, **it)
        await write("chat:mute", conversationId=chat, muted=chat == group)


async def tables_with(world, text):
    """As "table.column", for every column in the catalogue."""
    found = set()
    db = await world.connect_sql()
    try:
        for (table,) in await db.fetch(TABLES):
            sql = f"""
                SELECT DISTINCT cell.key FROM {table} t, jsonb_each_text(to_jsonb(t)) cell
                WHERE strpos(lower(cell.value), $1) > 0 OR strpos(cell.value, $2) > 0
            """
            rows = await db.fetch(sql, text, text.encode().hex())  # bytea comes out as hex.
            found |= {f"{table}.{key}" for (key,) in rows}
    finally:
        await db.close()
    return found


async def keys_with(world, text):
    return {key for key, content in (await redis_as_text(world)).items() if text in content}


async def redis_as_text(world):
    """Each key with its value unpacked, in lower case."""
    found = {}
    async for key in world.redis.scan_iter(count=1000):
        if await world.redis.type(key) == b"zset":
            value = b" ".join(await world.redis.zrange(key, 0, -1))
        else:  # Any other type fails here, and so cannot go unsearched.
            value = await world.redis.get(key) or b""
        if value and key.startswith(b"cache:"):
            value = gzip.decompress(value.partition(b"\n")[2])
        found[key.decode()] = (key + value).decode(errors="replace").lower()
    return found


def stored_files(world):
    uploads = world.deployment.folder / "uploads"
    return {file.read_bytes() for file in uploads.rglob("*") if file.is_file()}


async def erase_now(world, services, user):
    """As if the 30 days were over. Returns when the worker has done all of it."""
    await world.sql("UPDATE deletions SET erase_at = now() WHERE user_id = $1", UUID(user.id))
    await erase_due(services)
    await until_erased(world, user)


async def until_erased(world, user):
    done = """
        SELECT WHERE NOT EXISTS (SELECT FROM users WHERE id = $1) AND NOT EXISTS (
            SELECT FROM pgqueuer WHERE entrypoint LIKE 'account:%' OR entrypoint = 'file:remove'
        )
    """
    await eventually(lambda: world.sql(done, UUID(user.id)), within=60)


async def download(user, path="/api/users/export"):
    """The files of the archive, by name. JSON is parsed."""
    response = await user.send("GET", path)
    body = response._body
    assert response.status == 200, body
    assert response.content_type == "application/zip"
    assert response.headers["Content-Disposition"].startswith("attachment")
    assert response.headers["Cache-Control"] == "no-store"
    with ZipFile(io.BytesIO(body)) as archive:
        return {
            name: json.loads(archive.read(name)) if name.endswith(".json") else archive.read(name)
            for name in archive.namelist()
        }


async def admin_command(env, *arguments):
    env = {**env, "REQUIRE_VERIFIED_EMAIL": "false"}
    return await asyncio.to_thread(
        CliRunner().invoke, load_commands(), list(map(str, arguments)), env=env
    )
