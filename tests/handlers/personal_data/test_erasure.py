from datetime import timedelta
from uuid import UUID

from handlers.core.transactions import write_as_system
from handlers.notify.layout import Mail
from handlers.notify.mail import send_mail
from handlers.personal_data.erasure import erase_due
from tests.support.personal_data import (
    admin_command,
    download,
    erase_now,
    full_life,
    keys_with,
    set_role,
    stored_files,
    tables_with,
    until_erased,
)
from tests.support.world import PASSWORD, new_id, new_word, refused

# What is left of the id: the word to forget it, who lost access to a room, and the audit log.
TOMBSTONES = {"room_events.data", "room_events.hidden_from"}
TOMBSTONES |= {"audit_log.actor_id", "audit_log.target_id", "audit_log.details"}


async def leave_undelivered(world, services, life):
    """Mail and a push that have not gone out, as during an outage."""
    marker, user = life.marker, life.user

    async def enqueue(work):
        for to, user_id in ((None, UUID(user.id)), (user.email, None)):
            mail = Mail(UUID(new_id()), to, "Hello", marker, None, user_id)
            await work.enqueue(send_mail, mail, delay=timedelta(days=60))

    await write_as_system(services, enqueue)
    push = """
        INSERT INTO pushes (login_id, topic, content, expires_at, taken_by)
        SELECT id, 'message',
            jsonb_build_object('title', $2::text, 'data', jsonb_build_object('senderId', $3::text)),
            now() + interval '1 day', gen_random_uuid()
        FROM logins WHERE user_id = $1
    """
    await world.sql(push, UUID(life.partner.id), marker, user.id)


async def test_nothing_of_an_erased_user_is_left_anywhere(world, services):
    life, stranger = await full_life(world), await world.user()
    marker, user, partner = life.marker, life.user, life.partner
    await partner.call("room:join", room=life.partners_workout["room"])
    pictures = {v for name, v in (await download(user)).items() if name.startswith("pictures/")}
    await user.request("DELETE", "/api/users/deleteself")
    await leave_undelivered(world, services, life)

    await erase_due(services)
    assert not await world.sql("SELECT FROM pgqueuer WHERE dedupe_key = $1", f"erase:{user.id}")
    assert await tables_with(world, marker) >= {
        *("users.username", "messages.body", "room_events.data", "remembered_results.result"),
        *("pgqueuer.payload", "pushes.content", "reports.evidence", "blocks.name", "cheers.text"),
        *("sign_in_codes.email", "sets.notes", "meals.items"),
    }
    assert await keys_with(world, marker) and len(pictures & stored_files(world)) == 2

    await erase_now(world, services, user)
    assert await tables_with(world, marker) == set()
    assert await tables_with(world, user.id) <= TOMBSTONES
    assert await keys_with(world, marker) == set()
    assert await world.redis.keys(f"cache:*{user.id}*") == []
    assert not pictures & stored_files(world)
    assert marker not in world.deployment.logs()

    for room in (partner.room, life.partners_workout["room"]):
        told = await partner.hear("user:erased", lambda event, room=room: event["room"] == room)
        assert told["userId"] == user.id
    await life.pupil.hear("user:erased")
    await world.settle(stranger)
    assert stranger.heard("user:erased") == []

    # A phone that was away throughout gets every number, and none of the content.
    away = await world.device(partner, connect=False)
    await away.connect(since=0)
    replayed = [
        data["seq"] for name, data in away.socket.events if name != "ready" and "seq" in data
    ]
    assert replayed == list(range(1, partner.last_seq + 1))
    assert away.heard("room:skip") and marker not in str(away.socket.events)
    kept = await partner.call("workout:get", workoutId=life.partners_workout["id"])
    assert kept["name"] == "Legs"
    same = {"username": marker, "email": user.email, "password": PASSWORD}
    assert (await user.request("POST", "/api/users/create", json=same))["user"]["id"] != user.id


async def test_athletes_keep_what_they_trained_with_an_erased_coachs_exercise(world, services):
    coach, first, second = [await world.user() for _ in range(3)]
    await set_role(world, coach, "coach")
    marker = new_word("mark")
    about = dict.fromkeys(("description", "instructions"), marker)
    links = dict.fromkeys(("videoUrl", "thumbnailUrl"), f"https://example.com/{marker}")
    drill = await coach.call("exercise:create", name="Stair Drill", **about, **links)
    entries = [{"exerciseId": drill["id"], "sets": [5]}]
    template = await coach.call("template:save", name="Stairs", exercises=entries)
    days = [{"week": 1, "day": 1, "templateId": template["id"]}]
    program = await coach.call("program:save", name="Base", days=days)
    workouts = {}
    for athlete in (first, second):
        coaching = "INSERT INTO coaching (coach_id, athlete_id) VALUES ($1, $2)"
        await world.sql(coaching, UUID(coach.id), UUID(athlete.id))
        await athlete.call("profile:update", name="Athlete")
        await coach.call("program:assign", programId=program["id"], userId=athlete.id)
        sets = [{"exerciseId": drill["id"], "reps": 8}]
        workouts[athlete] = await athlete.call("workout:save", templateId=template["id"], sets=sets)

    unknown = new_id()
    said = await admin_command(world.deployment.env, "delete-user", unknown, coach.id, "--erase")
    assert f"{unknown}: no such user" in said.output
    await until_erased(world, coach)
    assert await tables_with(world, marker) == set()

    async def keeps_the_set(athlete):
        kept = await athlete.call("workout:get", workoutId=workouts[athlete]["id"])
        assert kept["sets"] == workouts[athlete]["sets"]
        assert b"Stair Drill" in (await download(athlete))["workouts.csv"]
        found = await athlete.call("exercise:search", query="Stair Drill")
        assert drill["id"] not in str(found)

    for athlete in (first, second):
        await athlete.hear("user:erased")
        await keeps_the_set(athlete)
        with refused("not_found"):
            await athlete.call("program:get", programId=program["id"])

    [(owner,)] = await world.sql("SELECT owner_id FROM exercises WHERE id = $1", UUID(drill["id"]))
    heir, other = (first, second) if str(owner) == first.id else (second, first)
    said = await admin_command(world.deployment.env, "delete-user", heir.email.upper())
    assert "will be erased on" in said.output
    await erase_now(world, services, heir)
    await keeps_the_set(other)
