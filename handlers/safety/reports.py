"""Reporting a person, a message or other content to the tenant's moderators."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.chat.messages import NameMessage
from handlers.core.call import Call
from handlers.core.declare import signal, write
from handlers.core.fields import WritePayload
from handlers.core.limits import Limit
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.safety import reports
from storage.safety.reports import Content, Filed, Reason

REPORTS = Limit("reports", 100, 24 * 3600)

Remark = Annotated[str, Meta(max_length=4000)]


class Reported(Record):
    report_id: UUID


REPORTED = signal("moderation:reported", Reported, "To the tenant's moderators: a new report.")


class ReportUser(WritePayload):
    user_id: UUID
    reason: Reason = "other"
    details: Remark | None = None


@write("user:report")
async def report_user(call: Call, request: ReportUser) -> Reported:
    """Report a person, with their profile and the latest messages as evidence."""
    if request.user_id == call.user_id:
        raise Refusal("invalid", "userId must be someone else.", "userId")
    await REPORTS.spend(call.services, call.user_id)
    filed = await reports.file_about_user(call.db, request.user_id, request.reason, request.details)
    if filed is None:
        raise Refusal("not_found", "No such user.", "userId")
    return _tell_moderators(call, filed)


class ReportMessage(NameMessage):
    reason: Reason = "other"
    details: Remark | None = None


@write("chat:report")
async def report_message(call: Call, request: ReportMessage) -> Reported:
    """Report a message that the caller received, also after a block, or leaving its group."""
    await REPORTS.spend(call.services, call.user_id)
    filed = await reports.file_about_message(
        call.db,
        request.conversation_id,
        request.number,
        request.message_id,
        request.reason,
        request.details,
    )
    if filed is None:
        raise Refusal("not_found", "No such message from a partner.", request.named_by)
    return _tell_moderators(call, filed)


async def report_content(
    call: Call, author_id: UUID, content: Content, reason: Reason, details: str | None
) -> Reported:
    """For a feature's own report operation, once it has seen that the caller may read this.

    The feature reacts to `moderation.ContentRemoved` for its kind.
    """
    field = f"{content.kind}Id"
    if author_id == call.user_id:
        raise Refusal("invalid", f"{field} must name somebody else's {content.kind}.", field)
    await REPORTS.spend(call.services, call.user_id)
    filed = await reports.file_about_content(call.db, author_id, content, reason, details)
    if filed is None:
        raise Refusal("not_found", f"No such {content.kind}.", field)
    return _tell_moderators(call, filed)


def _tell_moderators(call: Call, filed: Filed) -> Reported:
    reported = Reported(filed.report_id)
    call.signal(map(user_room, filed.moderators), REPORTED, reported)
    return reported
