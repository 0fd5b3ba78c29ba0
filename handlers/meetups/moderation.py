"""Reporting a meetup, and what a moderator's removal does to it."""

from handlers.core.call import Call, Work
from handlers.core.declare import write
from handlers.core.facts import reaction
from handlers.meetups import chat, revisions
from handlers.meetups.fields import AboutMeetup
from handlers.safety.moderation import ContentRemoved
from handlers.safety.reports import Remark, Reported, report_content
from storage.authority import owner_rights
from storage.meetups import meetups, places, words
from storage.meetups.places import Place
from storage.safety.reports import Content, Reason

KIND = "meetup"


class ReportMeetup(AboutMeetup):
    reason: Reason = "other"
    details: Remark | None = None


@write("meetup:report")
async def report_meetup(call: Call, request: ReportMeetup) -> Reported:
    """Report a meetup, with its words as evidence. Removing a guest does not keep them from it."""
    async with owner_rights(call.db):
        was_there = await places.has_had(call.db, Place(request.meetup_id, call.user_id))
    if not was_there:
        await meetups.get(call.db, request.meetup_id)
    async with owner_rights(call.db):
        host_id, text = await words.of(call.db, request.meetup_id)
    content = Content(KIND, request.meetup_id, text)
    return await report_content(call, host_id, content, request.reason, request.details)


@reaction
async def remove_meetup(work: Work, fact: ContentRemoved) -> None:
    """The whole series, since its dates share their words."""
    if fact.kind != KIND:
        return
    async with owner_rights(work.db):
        dates = await words.sharing_with(work.db, fact.id)
        await work.lock(await meetups.rooms_of(work.db, dates))
        await chat.close(work, dates)
        await places.cancel(work.db, await words.remove(work.db, dates))
        await revisions.tell(work, dates)
