"""The link to a user's calendar feed. It is worked out and never stored, so no table holds it."""

import asyncio
import hmac
from datetime import timedelta
from uuid import UUID

from handlers.core.call import Call, on_behalf_of
from handlers.core.declare import read, write
from handlers.core.fields import Empty, Payload, WritePayload
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import read_as
from handlers.meetups import ical
from storage.errors import Refusal
from storage.meetups import links, meetups
from storage.meetups.meetups import CalendarEntry
from storage.records import Record

# The token is in the query, which no log, trace or error report takes.
PATH = "/api/calendar/meetups.ics"
KEPT = timedelta(days=30)
MAX_EVENTS = 2000
FETCHES = Limit("fetches of this calendar", 120, 3600)


class CalendarLink(Record):
    url: str


@read("calendar:getLink")
async def get_link(call: Call, request: Payload) -> CalendarLink:
    """The address of the caller's meetups as an iCalendar feed. It works for whoever has it."""
    token = await _token(call)
    return CalendarLink(f"{call.settings.base_url}{PATH}?token={token}")


@write("calendar:revokeLink")
async def revoke_link(call: Call, request: WritePayload) -> Empty:
    """Stop the present link from working. `calendar:getLink` then gives a new one."""
    await links.renew_salt(call.db)
    return Empty()


async def feed(services: Services, token: str) -> bytes:
    async def gather(call: Call) -> tuple[list[CalendarEntry], dict[UUID, str]]:
        if not hmac.compare_digest(token.encode(), (await _token(call)).encode()):
            raise _no_such_calendar()
        await FETCHES.spend(services, call.user_id)
        dates = await meetups.in_calendar(call.db, KEPT, MAX_EVENTS)
        gym_ids = {meetup.gym_id for meetup in dates if meetup.gym_id}
        return dates, await meetups.gym_addresses(call.db, gym_ids)

    try:
        user_id = UUID(token.partition(".")[0])
    except ValueError:
        raise _no_such_calendar() from None
    dates, addresses = await read_as(services, on_behalf_of(user_id), gather)
    return await asyncio.to_thread(ical.render, dates, addresses)


async def _token(call: Call) -> str:
    if not (salt := await links.salt_of(call.db, call.user_id)):
        raise _no_such_calendar()
    signature = hmac.digest(
        call.services.secret("calendar"), call.user_id.bytes + salt.bytes, "sha256"
    )
    return f"{call.user_id.hex}.{signature[:16].hex()}"


def _no_such_calendar() -> Refusal:
    return Refusal("not_found", "No such calendar. Its link may have been revoked.", "token")
