"""Looking at a group as its moderator, and reporting a group to the tenant's."""

from uuid import UUID

from handlers.chat.messages import History, MessageNumber
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.facts import reaction
from handlers.core.fields import PageSize, Payload
from handlers.groups import membership
from handlers.groups.joining import AboutGroup
from handlers.groups.ranks import hold_as, require_role
from handlers.safety.moderation import ContentRemoved
from handlers.safety.reports import Remark, Reported, report_content
from storage.authority import owner_rights
from storage.chat import messages
from storage.groups import changes, groups
from storage.safety.reports import Content, Reason

NAMELESS = "Group"


class Review(Payload):
    group_id: UUID
    before: MessageNumber = 2**31 - 1
    limit: PageSize = 50


@read("group:review")
async def review(call: Call, request: Review) -> History:
    """For the owner and moderators: `chat:history` as it would be if they had no blocks."""
    group = await groups.summary(call.db, request.group_id)
    require_role(group.role, "moderator")
    sees_after = await groups.sees_after(call.db, group.id)
    async with owner_rights(call.db):
        newest = await messages.newest_before(call.db, group.id, request.before, request.limit + 1)
    newest = [each for each in newest if each.number > sees_after]
    for each in newest:
        if each.shared and await messages.is_sender_present(call.db, each):
            async with owner_rights(call.db):
                each.shared.words = await messages.shared_words(call.db, each)
    return History(newest[: request.limit][::-1], has_more=len(newest) > request.limit)


class ReportGroup(AboutGroup):
    reason: Reason = "other"
    details: Remark | None = None


@write("group:report")
async def report_group(call: Call, request: ReportGroup) -> Reported:
    """Report a group's name or description. The report is about its owner."""
    group, _ = await hold_as(call, None, request.group_id)
    owner_id = await groups.owner_of(call.db, group.id)
    text = "\n".join(filter(None, [group.name, group.description]))
    content = Content("group", group.id, text)
    return await report_content(call, owner_id, content, request.reason, request.details)


@reaction
async def clear_group(call: Call, removed: ContentRemoved) -> None:
    """Its members keep their messages."""
    if removed.kind == "group":
        await membership.update(call, removed.id, name=NAMELESS, description=None, open=False)
        async with owner_rights(call.db):
            await changes.reword_copies(call.db, removed.id)
