"""The people and things that both walks use. The things are Ann's, or her tenant's.

`home` and `branch` are one organisation, and `rival` is another.
"""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from uuid import UUID

from handlers.accounts.passwords import hash_password
from storage.accounts import tenants, users
from storage.profiles.profiles import Gender
from tests.support.groups import attach, send
from tests.support.gyms import check_in, square
from tests.support.imports import import_a_workout
from tests.support.meetups import host, join
from tests.support.world import PASSWORD

PEOPLE = {
    "ann": ("home", "athlete"),
    "partner": ("home", "athlete"),
    "member": ("home", "athlete"),
    "blocked": ("home", "athlete"),
    "coach": ("home", "coach"),
    # Has offered to coach Ann, and was reported by `member`, their partner.
    "other_coach": ("home", "coach"),
    "admin": ("home", "tenant_admin"),
    "org_admin": ("branch", "org_admin"),
    "system_admin": ("public", "system_admin"),
    "rival": ("rival", "athlete"),
    "rival_coach": ("rival", "coach"),
    "rival_admin": ("rival", "tenant_admin"),
    "rival_org_admin": ("rival", "org_admin"),
}
ADMINISTERED = {
    "admin": {"home"},
    "org_admin": {"home", "branch"},
    "system_admin": {"home", "branch", "rival", "public"},
    "rival_admin": {"rival"},
    "rival_org_admin": {"rival"},
}

ALL = set(PEOPLE)
ANN = {"ann"}
COUPLE = {"ann", "partner"}
COACHED = {"ann", "coach"}
HOME = {name for name, (tenant, _) in PEOPLE.items() if tenant == "home"}
AROUND_ANN = HOME - {"blocked"}
# Ann owns their group, and has invited her partner.
CREW = {"ann", "member", "blocked"}
ADMINS = set(ADMINISTERED)
HOME_ADMINS = {name for name, reach in ADMINISTERED.items() if "home" in reach}
COACHES = {name for name, (_, role) in PEOPLE.items() if role != "athlete"}

# Text that is planted in the things, and everyone who may ever be sent it.
SECRETS = {
    "secret-chat": COUPLE,
    "secret-coach-chat": COACHED,
    "secret-reported": {"member", "other_coach"} | HOME_ADMINS,
    # The walk has `member` invite their partner.
    "secret-group-name": CREW | {"partner", "other_coach"},
    "secret-group-chat": {"ann", "member"},
    "secret-early-chat": ANN,
    "secret-place": ANN,
    "secret-invitation": COACHED,
    "secret-directions": {"ann", "member"},
    "secret-crew-challenge": CREW | {"partner"},  # The walk has her partner join the group.
    "secret-spot": {"ann", "member"},
    ": 171.2345": ANN,  # Her heart rate.
    "secret-meal": ANN,
    "secret-run": ANN,
    ": 61.2345": ANN,  # Her body weight, as JSON.
    "secret-training": COACHED,
    "secret-for-partners": COACHED | COUPLE,
    "secret-for-tenant": AROUND_ANN,
    "secret-studio": HOME | HOME_ADMINS,
    "secret-name": AROUND_ANN | HOME_ADMINS,
    "ann@example.com": ANN | HOME_ADMINS,
    "$argon2": set(),
}


async def assemble(world, services):
    """Returns the people's phones by name, and the things' ids."""
    things = SimpleNamespace()
    people = await _people(world, services, things)
    await _relationships(world, SimpleNamespace(**people), things)
    await _groups(SimpleNamespace(**people), things)
    await _training(SimpleNamespace(**people), things)
    await _meetups(SimpleNamespace(**people), things)
    await _together(SimpleNamespace(**people), things)
    await _studio(world, SimpleNamespace(**people), things)
    return people, things


async def _people(world, services, t):
    password_hash = await hash_password(PASSWORD)
    async with services.database.transaction(None) as db:
        for name in ("home", "branch", "rival"):
            await tenants.insert(db, name, name)
        for slug, members in [("chain", ["home", "branch"]), ("rivals", ["rival"])]:
            sql = """
                WITH made AS (INSERT INTO organisations (slug, name) VALUES ($1, $1) RETURNING id)
                UPDATE tenants SET organisation_id = (TABLE made) WHERE subdomain = ANY ($2)
            """
            await db.execute(sql, slug, members)
        for name, (tenant, role) in {**PEOPLE, "banned": ("home", "athlete")}.items():
            email = f"{name}@example.com"
            user_id = await users.insert(db, tenant, name, email, None, Gender.UNKNOWN)
            await users.set_password(db, user_id, password_hash)
            await users.mark_verified(db, user_id, email)
            await db.execute("UPDATE users SET role = $2 WHERE id = $1", user_id, role)
            setattr(t, name, str(user_id))
        t.tenants = {r["subdomain"]: str(r["id"]) for r in await db.fetch("TABLE tenants")}
        t.home = t.tenants["home"]
    people = {name: world.phone(0, name) for name in PEOPLE}
    for name, phone in people.items():
        await phone.sign_in(name, PASSWORD)
        await phone.connect()
        await phone.enter_deck("gym")
    return people


async def _relationships(world, p, t):
    t.chat = await world.match(p.ann, p.partner)
    await p.ann.say(t.chat, "secret-chat")
    await p.partner.say(t.chat, "secret-chat")
    reported = await world.match(p.member, p.other_coach)
    t.reported_picture = (await attach(p.other_coach))["id"]
    await send(p.other_coach, reported, body="secret-reported", attachmentIds=[t.reported_picture])
    t.report = (await p.member.call("chat:report", conversationId=reported, number=1))["reportId"]
    await p.ann.call("user:block", userId=t.blocked)
    await p.admin.call("moderation:ban", userId=t.banned, note="secret-studio")
    coaching = await p.admin.call("coaching:assign", coachId=t.coach, athleteId=t.ann)
    t.coach_chat = coaching["conversationId"]
    await p.coach.say(t.coach_chat, "secret-coach-chat")
    await p.other_coach.call("coaching:offer", athleteId=t.ann)
    await p.ann.enter_deck("gym", profile={"name": "secret-name"}, maxAge=99)
    await p.ann.call("location:set", lat=48.02, lon=11.0, placeName="secret-place")
    await p.ann.call("presence:setVisible", visible=False)
    await p.ann.call("notifications:set", quietHours={"start": "22:00", "end": "07:00"})
    await p.member.enter_deck("gym")
    await p.ann.swipe(p.admin, "no")
    t.swipe = await p.ann.swipe_for(p.member)
    t.inbox = (await p.ann.call("inbox:list"))["messages"][0]["id"]


async def _groups(p, t):
    """Message 1 is from before the others joined, and 2 has a picture and a template."""
    t.group = (await p.ann.call("group:create", name="secret-group-name", open=True))["id"]
    group, chat = {"groupId": t.group}, {"conversationId": t.group}
    await p.ann.say(t.group, "secret-early-chat")
    await p.ann.call("user:unblock", userId=t.blocked)
    for user in (p.member, p.blocked):
        await user.call("group:join", **group)
    await p.ann.call("user:block", userId=t.blocked)
    await p.ann.call("group:update", open=False, **group)
    await p.ann.call("group:invite", userIds=[t.partner], **group)
    t.open_group = (await p.ann.call("group:create", name="secret-for-tenant", open=True))["id"]
    t.picture, t.unsent_picture = [(await attach(p.ann))["id"] for _ in range(2)]
    shared = await p.ann.call("template:save", name="secret-group-chat", exercises=[])
    details = {"attachmentIds": [t.picture], "templateId": shared["id"]}
    await send(p.ann, t.group, body="secret-group-chat", **details)
    await p.member.call("chat:react", number=2, emoji="👍", **chat)
    await p.ann.call("chat:mute", muted=True, **chat)


async def _training(p, t):
    async def made(user, operation, **payload):
        return (await user.call(operation, **payload))["id"]

    t.squat = await p.ann.exercise_id()
    t.exercise = await made(p.ann, "exercise:create", name="secret-training")
    await p.ann.call("exercise:merge", fromId=await p.ann.exercise_id("Dip"), intoId=t.exercise)
    await p.ann.call("import:undo", importId=await import_a_workout(p.ann, "Squat"))
    t.drill = [{"exerciseId": t.squat, "sets": [5]}]
    await p.ann.call("plan:save", splits=[{"name": "secret-training", "exercises": t.drill}])
    t.template = await made(p.ann, "template:save", name="secret-training", exercises=t.drill)
    t.tenant_template = await made(
        p.coach, "template:save", name="secret-studio", exercises=t.drill, scope="tenant"
    )
    t.system_template = await made(
        p.system_admin, "template:save", name="For all", exercises=t.drill, scope="system"
    )
    t.days = [{"week": 1, "day": 1, "templateId": t.system_template}]
    t.program = await made(p.coach, "program:save", name="secret-training", days=t.days)
    t.assignment = await made(p.coach, "program:assign", programId=t.program, userId=t.ann)
    t.system_program = (await p.ann.call("program:list", scope="system"))["programs"][0]["id"]
    await p.ann.call("plates:set", bar=15)
    await p.ann.call("workout:start", templateId=t.system_template)
    await p.ann.call("workout:discard", workoutId=await made(p.ann, "workout:start"))
    for visibility, name, exercise in [
        ("partners", "secret-for-partners", t.squat),
        ("tenant", "secret-for-tenant", t.squat),
        ("private", "secret-training", t.exercise),
    ]:
        workout = await made(p.ann, "workout:start", name=name, visibility=visibility)
        setattr(t, f"{visibility}_workout", workout)
        t.set = await made(
            p.ann, "workout:log", workoutId=workout, exerciseId=exercise, reps=5, weightKg=60
        )
    await p.partner.call("workout:cheer", workoutId=t.partners_workout, text="secret-for-partners")
    t.anns_import = await import_a_workout(p.ann, "secret-training yeet")
    await import_a_workout(p.ann, "Deadlift", "2021-03-23")
    t.run = await made(p.ann, "aerobics:create", type="run", durationS=600, notes="secret-run")
    earlier = (datetime.now(UTC) - timedelta(days=1)).isoformat()
    weight = {"kind": "body_weight", "value": 61.2345, "measuredAt": earlier}
    t.weigh_in = await made(p.ann, "measurement:save", **weight)
    pull_up = {"exerciseId": await p.ann.exercise_id("Pull-Up"), "reps": 1, "rir": 2}
    await p.ann.call("workout:log", workoutId=t.private_workout, **pull_up)
    t.shared_set = await made(p.ann, "workout:log", workoutId=t.tenant_workout, **pull_up)
    await p.ann.call("habit:set", weeklyGoal=3, weekStartsOn="sunday")
    await p.rival_admin.call("coaching:assign", coachId=t.rival_coach, athleteId=t.rival)
    await p.rival.call("measurement:save", kind="waist", value=80)
    await p.rival.call("measurement:share", coachId=t.rival_coach, shared=True)
    t.meal = await made(p.ann, "meal:create", items=[{"name": "secret-meal"}], clientId="meal")
    for visibility in ("partners", "tenant"):
        items = [{"name": f"secret-for-{visibility}"}]
        meal = await made(p.ann, "meal:create", items=items, visibility=visibility)
        setattr(t, f"{visibility}_meal", meal)


async def _meetups(p, t):
    """`member` has filled the tenant's meetup. `coach` is invited to the closed one."""
    here = {"lat": 48.0, "lon": 11.0}
    meetup = await host(
        p.ann, title="secret-for-tenant", directions="secret-directions", capacity=2, **here
    )
    await join(meetup, p.member)
    t.meetup = meetup["id"]
    for visibility, title in [
        ("partners", "secret-for-partners"),
        ("invited", "secret-invitation"),
    ]:
        meetup = await host(p.ann, title=title, visibility=visibility, **here)
        setattr(t, f"{visibility}_meetup", meetup["id"])
    await p.ann.call("meetup:invite", meetupId=t.invited_meetup, userIds=[t.coach])
    await p.ann.call("calendar:revokeLink")


async def _together(p, t):
    """`member` is in Ann's party and her group's challenge. Her partner is invited to the party."""
    party = await p.ann.call("party:start", groupId=t.group, inviteIds=[t.partner], turns=True)
    t.party, t.party_workout = party["id"], party["workoutId"]
    t.members_workout = (await p.member.call("party:join", partyId=t.party))["workoutId"]
    await p.ann.call("workout:log", workoutId=t.party_workout, exerciseId=t.squat, reps=5)
    await p.ann.call("workout:update", workoutId=t.party_workout, notes="secret-training")
    await p.ann.call("workout:update", workoutId=t.tenant_workout, heartRate={"maxBpm": 171.2345})
    await p.rival.call("pulse:setSharing", shared=True)
    t.contest = {"metric": "sets", "from": "2024-01-01", "to": "2024-12-31"}
    for name, about in [
        ("challenge", {"name": "secret-crew-challenge", "groupId": t.group}),
        ("tenant_challenge", {"name": "secret-for-tenant"}),
    ]:
        setattr(t, name, (await p.ann.call("challenge:create", **t.contest, **about))["id"])
    for user in (p.ann, p.member):
        await user.call("challenge:join", challengeId=t.challenge)


async def _studio(world, p, t):
    gym = await p.admin.call("gym:save", name="secret-studio", fence=square())
    t.gym = gym["id"]
    for user in (p.ann, p.member, p.blocked):
        await check_in(user, gym, visible=True)
    await p.ann.call("room:join", room=gym["room"])
    t.spot = (await p.ann.call("gym:requestSpot", text="secret-spot"))["id"]
    await p.admin.call("tenant:update", settings={"door": "secret-studio"})
    await p.admin.call("words:set", words=["secret-studio-word"])
    await p.admin.call("terms:set", text="secret-studio")
    for name in HOME:
        await getattr(p, name).call("terms:accept", version=1)
    t.invitation = (await p.admin.call("invitation:create", email="new@example.com"))["id"]
    invited = await p.org_admin.call("invitation:create", email="ann@example.com")
    t.anns_invitation = invited["id"]
    sql = "INSERT INTO blobs (key, user_id, purpose, store) VALUES ('a', $1, 'picture', 'disk')"
    await world.sql(sql, UUID(t.ann))
    await world.sql("INSERT INTO location_changes VALUES ($1, current_date, 1)", UUID(t.ann))
