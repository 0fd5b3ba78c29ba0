import asyncio
from datetime import datetime
from uuid import UUID

from handlers.training.reminder import remind_at
from tests.handlers.training.helpers import save, set_role
from tests.support.world import eventually, new_word, refused


async def test_the_reminder_goes_out_once_at_half_past_eight_local(world, services, monkeypatch):
    pushed = []

    async def push_about(work, user_id, wording, about, **options):
        assert wording.topic == "reminder"
        pushed.append(str(user_id))

    monkeypatch.setattr("handlers.training.reminder.push_about", push_about)
    users = berlin, trained, nepal, banned = await asyncio.gather(*(world.user() for _ in range(4)))
    await save(trained, "2024-03-30T23:10:00Z", ("Back Squat", 5, 100), tz="Europe/Berlin")
    await berlin.call(
        "workout:start", startedAt="2024-03-31T05:00:00Z", tz="Europe/Berlin"
    )  # Empty.
    sql = "UPDATE users SET tz = $2, status = $3 WHERE id = $1"
    for user in users:
        zone = "Asia/Kathmandu" if user is nepal else "Europe/Berlin"
        await world.sql(sql, UUID(user.id), zone, "banned" if user is banned else "active")
    # The cluster's own worker may be reminding them for today.
    forget = "DELETE FROM training_reminders WHERE user_id = ANY ($1) AND local_date > '2025-01-01'"

    for moment, expected in [
        ("2024-03-31T02:30Z", []),
        ("2024-03-31T02:45Z", [nepal]),
        ("2024-03-31T06:15Z", []),
        ("2024-03-31T06:30Z", [berlin]),  # Summer time began that night.
        ("2024-03-31T06:45Z", []),
        ("2024-04-01T07:30Z", [berlin, trained]),  # An hour late. In Nepal it is too late.
    ]:
        await world.sql(forget, [UUID(user.id) for user in users])
        pushed.clear()
        await remind_at(services, datetime.fromisoformat(moment))
        assert [user for user in users if user.id in pushed] == expected, moment


async def test_an_administrator_reminds_their_own_tenant(world):
    studio = new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Studio')", studio)
    admin, member = await asyncio.gather(world.user(tenant=studio), world.user(tenant=studio))
    await set_role(world, admin, "tenant_admin")
    await admin.call("workout:start")
    with refused("forbidden"):
        await member.call("reminder:send")
    await admin.call("reminder:send")
    sql = "SELECT user_id::text FROM training_reminders WHERE user_id = $1"
    assert await eventually(lambda: world.sql(sql, UUID(member.id)))
