"""The daily reminder, for those who have not trained yet."""

from collections.abc import Mapping
from datetime import date, datetime, time
from uuid import UUID
from zoneinfo import ZoneInfo

from handlers.core.call import Call, Work
from handlers.core.declare import job, schedule, write
from handlers.core.fields import Empty, WritePayload
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from handlers.training.athletes import now
from storage import audit
from storage.accounts import users
from storage.accounts.users import ADMINISTRATORS
from storage.records import Record
from storage.training import reminders

# A worker that was down at the first catches up until the second.
DUE, TOO_LATE = time(8, 30), time(10, 30)
BATCH = 200
REMINDER = Words("Time to train", "You have not trained yet today.")


# Every zone is a multiple of 15 minutes from UTC.
@schedule("reminder:sendDaily", "*/15 * * * *")
async def daily_reminder(services: Services) -> None:
    await remind_at(services, now())


async def remind_at(services: Services, moment: datetime) -> None:
    clocks = await _clocks(services, moment)
    due = {zone: clock.date() for zone, clock in clocks.items() if DUE <= clock.time() < TOO_LATE}
    await _remind(services, due, None)


class TenantReminder(Record):
    tenant_id: UUID


@job("reminder:sendToTenant")
async def remind_tenant(services: Services, payload: TenantReminder) -> None:
    today = {zone: clock.date() for zone, clock in (await _clocks(services, now())).items()}
    await _remind(services, today, payload.tenant_id)


@write("reminder:send", roles=ADMINISTRATORS)
async def send_reminder(call: Call, request: WritePayload) -> Empty:
    """Send today's reminder now to the caller's tenant. Nobody gets it twice in a day."""
    tenant_id = await users.own_tenant(call.db)
    await call.enqueue(remind_tenant, TenantReminder(tenant_id), once=f"reminder:{tenant_id}")
    await audit.record(call.db, "reminder:send")
    return Empty()


async def _clocks(services: Services, moment: datetime) -> dict[str, datetime]:
    async with services.database.connection() as db:
        zones = await reminders.zones_in_use(db)
    return {zone: moment.astimezone(ZoneInfo(zone)) for zone in zones}


async def _remind(services: Services, today: Mapping[str, date], tenant_id: UUID | None) -> None:
    async def batch(work: Work) -> int:
        user_ids = await reminders.claim(work.db, today, tenant_id, BATCH)
        for user_id in user_ids:
            await push_about(work, user_id, word_reminder, Empty(), collapse="reminder")
        return len(user_ids)

    reminded = BATCH if today else 0
    while reminded:
        reminded = await write_as_system(services, batch)


@wording("reminder:daily", "reminder", REMINDER)
async def word_reminder(call: Call, about: Empty) -> Words | None:
    today = now().astimezone(ZoneInfo(await reminders.own_zone(call.db))).date()
    return None if await reminders.has_trained(call.db, today) else REMINDER
