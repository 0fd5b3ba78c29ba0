"""What a push says of a meetup, as things stand when it leaves."""

from datetime import UTC, datetime, timedelta
from typing import Literal
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.meetups.series import on_the_clock
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from storage.meetups import meetups
from storage.records import Record

Occasion = Literal["invited", "promoted", "changed", "cancelled", "removed", "reminder"]

REMINDER_LEAD = timedelta(hours=1)
REMOVED = Words("Meetup", "You no longer have a place at a meetup. Open the app to see your plans.")


class MeetupPush(Record):
    meetup_id: UUID
    occasion: Occasion


async def push_meetup(work: Work, user_id: UUID, meetup_id: UUID, occasion: Occasion) -> None:
    # A change must not replace the news that they have a place, nor a reminder that of a change.
    collapse = f"meetup:{meetup_id}:{occasion}"
    await push_about(work, user_id, word_meetup, MeetupPush(meetup_id, occasion), collapse=collapse)


@wording("meetup:news", "meetup", Words("Meetup", "Open the app to see what is new."))
async def word_meetup(call: Call, about: MeetupPush) -> Words | None:
    meetup = await meetups.find(call.db, about.meetup_id)
    if meetup is None:
        return REMOVED if about.occasion == "removed" else None
    now, clock = datetime.now(UTC), on_the_clock(meetup.starts_at, meetup.tz)
    if meetup.ends_at <= now or meetup.is_cancelled != (about.occasion == "cancelled"):
        return None
    when = f"{clock:%a} {clock.day} {clock:%b} at {clock:%H:%M}"
    match about.occasion, meetup.status:
        case "invited", "invited":
            body = f"{meetup.host_name or 'The host'} invites you for {when}."
        case "promoted", "going":
            body = f"A place came free: you are going on {when}."
        case "changed", "going" | "waiting":
            body = f"This meetup has changed. It is on {when}."
        case "cancelled", "going" | "waiting":
            body = f"The meetup on {when} is cancelled."
        case "reminder", "going" if now < meetup.starts_at <= now + REMINDER_LEAD:
            body = f"It starts at {clock:%H:%M}."
        case _:
            return None
    return Words(meetup.title, body)
