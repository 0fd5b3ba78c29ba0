from uuid import UUID

from tests.support.accounts import me, new_address, sign_in_by_code, unverified
from tests.support.sign_in_services import running_providers
from tests.support.studios import invite, log_set, studio, watched_workout
from tests.support.world import PASSWORD, new_word, refused


async def page(world, method, link, **form):
    async with world.http.request(method, link, data=form or None) as response:
        return response.status, await response.text()


async def test_a_closed_tenant_admits_only_a_proven_invited_address(world):
    tenant, admin = await studio(world, "tenant_admin")
    await admin.call("tenant:update", invitationOnly=True)
    with refused("forbidden", "tenant"):
        await sign_in_by_code(world.phone(), tenant=tenant)
    await sign_in_by_code(world.phone(0, admin.username), tenant=tenant)

    by_code, by_password = world.phone(), world.phone()
    await invite(admin, by_code.email)
    assert (await me(await sign_in_by_code(by_code, tenant=tenant)))["tenant"] == tenant

    invitation_id, link = await invite(admin, by_password.email, role="coach")
    token = link.partition("token=")[2]
    with refused("forbidden", "tenant"):
        await unverified(world, email=by_password.email, tenant=tenant)
    with refused("invalid", "email"):
        await unverified(world, invitation=token)
    await by_password.sign_up(by_password.username, PASSWORD, invitation=token)
    await by_password.sign_in(by_password.username, PASSWORD)
    assert (await me(by_password))["role"] == "athlete"
    joined = await by_password.over_http("invitation:accept", invitationId=invitation_id)
    assert joined["role"] == "coach"
    assert (await admin.call("invitation:list"))["invitations"] == []


async def test_a_closed_tenant_admits_an_invited_address_that_google_or_apple_vouches_for(world):
    tenant, admin = await studio(world, "tenant_admin")
    await admin.call("tenant:update", invitationOnly=True)

    async def sign_up(provider, email):
        claims = {"email": email, "email_verified": True}
        if provider == "google":
            body = {"idToken": providers.google.token(new_word(), **claims)}
        else:
            body = providers.apple.body(new_word(), **claims)
        path = f"/api/oauth/{provider}"
        await world.phone(-1).request("POST", path, json={**body, "tenant": tenant})

    async with running_providers() as providers, world.deployment.local_node(**providers.settings):
        invited = {"google": new_address("gmail.com"), "apple": new_address()}
        for provider, email in invited.items():
            with refused("forbidden", "tenant"):
                await sign_up(provider, email)
            await admin.call("invitation:create", email=email)
            await sign_up(provider, email)
        # Google does not know who reads another provider's mailbox today.
        foreign = new_address()
        await admin.call("invitation:create", email=foreign)
        with refused("forbidden", "tenant"):
            await sign_up("google", foreign)
    members = (await admin.call("member:list", role="athlete"))["members"]
    assert [member["email"] for member in members] == list(invited.values())
    assert [i["email"] for i in (await admin.call("invitation:list"))["invitations"]] == [foreign]


async def test_the_page_makes_an_account_once_and_keeps_text_as_text(world):
    tenant, admin = await studio(world, "tenant_admin")
    await admin.call("tenant:update", name="<b>Iron</b>")
    coach = world.phone()
    _, link = await invite(admin, coach.email, role="coach")
    status, html = await page(world, "GET", link)
    assert status == 200 and "&lt;b&gt;Iron" in html and "<b>" not in html
    status, html = await page(world, "POST", link, username=admin.username, password=PASSWORD)
    assert status == 409 and "username is already taken" in html
    for expected in (200, 404):
        status, _ = await page(world, "POST", link, username=coach.username, password=PASSWORD)
        assert status == expected
    await coach.sign_in(coach.username, PASSWORD)
    account = await me(coach)
    assert (account["tenant"], account["role"]) == (tenant, "coach")


async def test_a_move_takes_history_along_and_ends_everything_else(world):
    roles = ("tenant_admin", "coach", "athlete", "athlete")
    _, old_admin, mover, partner, away = await studio(world, *roles)
    new, admin = await studio(world, "tenant_admin")
    chat, suspended = await world.match(mover, partner), await world.match(mover, away)
    await old_admin.call("member:deactivate", userId=away.id)
    await old_admin.call("coaching:assign", coachId=old_admin.id, athleteId=mover.id)
    own = await watched_workout(mover, partner, visibility="tenant")
    theirs = await watched_workout(partner, mover, visibility="tenant")
    await log_set(mover, own)
    drill = [{"exerciseId": await mover.exercise_id(), "sets": [5]}]
    template = await old_admin.call("template:save", name="A", scope="tenant", exercises=drill)
    days = [{"week": 1, "day": 1, "templateId": template["id"]}]
    program = await mover.call("program:save", name="Mine", days=days)
    given = await old_admin.call("program:save", name="Theirs", days=days)
    await old_admin.call("program:assign", programId=given["id"], userId=mover.id)

    invitation_id, _ = await invite(admin, mover.email)
    [received] = (await mover.call("invitation:listReceived"))["invitations"]
    assert received["matchesEnding"] == 1 and "matches" in received["warning"]
    with refused("conflict", "confirmMove"):
        await mover.call("invitation:accept", invitationId=invitation_id)
    await mover.call("invitation:accept", invitationId=invitation_id, confirmMove=True)

    account = await me(mover)
    assert (account["tenant"], account["role"]) == (new, "athlete")
    assert (await partner.hear("match:ended"))["conversationId"] == chat
    assert (await partner.hear("room:closed"))["room"] == own["room"]
    assert (await mover.hear("room:closed"))["room"] == theirs["room"]
    await old_admin.hear("coaching:ended")
    assert (await mover.call("program:listAssignments"))["assignments"] == []
    # Or it would never be purged, and could come back.
    cause = "SELECT close_cause FROM conversations WHERE id = $1"
    assert (await world.sql(cause, UUID(suspended)))[0][0] == "moved"
    await mover.call("profile:update", name="Moved")
    await partner.call("user:block", userId=mover.id)
    assert (await partner.hear("user:blocked"))["block"]["name"] is None
    kept = await mover.call("workout:get", workoutId=own["id"])
    assert (len(kept["sets"]), kept["visibility"]) == (1, "private")
    await mover.call("workout:update", workoutId=own["id"], visibility="tenant")
    await admin.call("workout:get", workoutId=own["id"])
    with refused("not_found"):
        await old_admin.call("workout:get", workoutId=own["id"])
    with refused("not_found"):
        await mover.call("template:get", templateId=template["id"])
    [day] = (await mover.call("program:get", programId=program["id"]))["days"]
    assert (await mover.call("template:get", templateId=day["templateId"]))["scope"] == "user"


async def test_the_page_warns_before_it_moves_an_account(world):
    tenant, admin = await studio(world, "tenant_admin")
    user = await world.user(node=1)
    _, link = await invite(admin, user.email)
    assert "Your matches" in (await page(world, "GET", link))[1]
    assert (await me(user))["tenant"] == "public"
    assert (await page(world, "POST", link))[0] == 200
    await user.hear("member:moved")
    assert (await me(user))["tenant"] == tenant

    squatter = await unverified(world)
    _, link = await invite(admin, squatter.email, role="tenant_admin")
    assert (await page(world, "POST", link))[0] == 409
    assert (await admin.call("member:list", query=squatter.username))["members"] == []


async def test_an_invitation_dies_with_its_time_or_a_demotion_of_either_side(world):
    _, admin, other, coach = await studio(world, "tenant_admin", "tenant_admin", "coach")
    expire = "UPDATE invitations SET expires_at = now() WHERE id = $1"
    for void in (
        lambda sent: other.call("invitation:revoke", invitationId=sent),
        lambda sent: coach.call("invitation:decline", invitationId=sent),
        lambda sent: world.sql(expire, UUID(sent)),
        lambda sent: other.call("member:setRole", userId=coach.id, role="athlete"),
        lambda sent: other.call("member:setRole", userId=admin.id, role="coach"),
    ):
        sent = await admin.call("invitation:create", email=coach.email, role="tenant_admin")
        await void(sent["id"])
        with refused("not_found", "invitationId"):
            await coach.call("invitation:accept", invitationId=sent["id"])
