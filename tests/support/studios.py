"""Steps that tests of tenants and coaching share."""

import asyncio
import subprocess
from uuid import UUID

from tests.support.accounts import mailed_link, new_tenant
from tests.support.deployment import bare_environment, spotter_command

INVITATION_PAGE = "/api/invitations/open"


async def member(world, tenant, role="athlete", node=0):
    user = await world.user(node, tenant=tenant)
    await world.sql("UPDATE users SET role = $2 WHERE id = $1", UUID(user.id), role)
    return user


async def studio(world, *roles):
    """A new tenant's subdomain, and a member for each role, on alternating nodes."""
    tenant = await new_tenant(world)
    people = (member(world, tenant, role, place % 2) for place, role in enumerate(roles))
    return tenant, *await asyncio.gather(*people)


async def invite(admin, email, **details):
    """Returns the invitation's id and its mailed link."""
    sent = await admin.call("invitation:create", email=email, **details)
    return sent["id"], await mailed_link(admin.world, email, INVITATION_PAGE)


async def watched_workout(athlete, watcher, **details):
    workout = await athlete.call("workout:start", **details)
    await watcher.call("room:join", room=workout["room"])
    return workout


async def log_set(athlete, workout):
    exercise = await athlete.exercise_id()
    return await athlete.call("workout:log", workoutId=workout["id"], exerciseId=exercise, reps=5)


async def spotter_admin(folder, *arguments, **env):
    return await asyncio.to_thread(
        subprocess.run,
        spotter_command("admin", *arguments),
        cwd=folder,
        env={**bare_environment(), **env},
        capture_output=True,
        text=True,
        timeout=60,
    )
