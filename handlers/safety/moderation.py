"""Going through reports and removing what they show. Moderators are the administrators."""

from typing import Literal
from uuid import UUID

from handlers.chat.audience import Audience
from handlers.chat.messages import MessageNumber, announce_deletion
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.facts import Fact
from handlers.core.fields import Cursor, Empty, PageSize, Payload, WritePayload
from handlers.pictures.photo import set_photo_url
from handlers.profiles.news import announcing_profile
from handlers.safety.reports import Remark
from rooms.names import user_room
from storage import audit
from storage.accounts.users import ADMINISTRATORS
from storage.authority import authority_over
from storage.chat import messages
from storage.errors import Refusal
from storage.records import Record
from storage.safety import reports
from storage.safety.reports import Report, ReportStatus, Verdict
from storage.tenants import directory

ProfileField = Literal["name", "bio", "photo"]


class ListReports(Payload):
    tenant_id: UUID | None = None
    status: ReportStatus = "open"
    cursor: Cursor | None = None
    limit: PageSize = 20


class Reports(Record):
    reports: list[Report]
    next: str | None


@read("moderation:listReports", roles=ADMINISTRATORS)
async def list_reports(call: Call, request: ListReports) -> Reports:
    """Reports with their evidence, the oldest first. Those about the caller are left out."""
    tenant_id = await directory.scope(call.db, request.tenant_id)
    after = cursors.decode(request.cursor)
    rows = await reports.queue(call.db, tenant_id, request.status, after, request.limit + 1)
    return Reports(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class Resolve(WritePayload):
    report_id: UUID
    status: Verdict
    note: Remark | None = None


@write("moderation:resolve", roles=ADMINISTRATORS)
async def resolve_report(call: Call, request: Resolve) -> Empty:
    """Take a report out of the open ones, or change an earlier verdict."""
    report = await reports.get(call.db, request.report_id)
    await reports.resolve(call.db, report.id, request.status, request.note)
    await _audit_report(call, "moderation:resolve", report, status=request.status)
    return Empty()


class Remove(WritePayload):
    report_id: UUID
    # A report that has `evidence.content` is about that, and the default removes it.
    content: Literal["message", "name", "bio", "photo"] = "message"
    # Another of the reported person's messages in the evidence.
    number: MessageNumber | None = None

    def __post_init__(self) -> None:
        if self.number and self.content != "message":
            raise Refusal("invalid", "number goes only with the content `message`.", "number")


class Removal(Record):
    field: ProfileField


REMOVED = event("profile:removed", Removal, "A moderator has cleared this part of the profile.")


class ContentRemoved(Fact, frozen=True):
    """The caller, an administrator, removes what `report_content` reported. It may be gone."""

    kind: str
    id: UUID


@write("moderation:remove", roles=ADMINISTRATORS)
async def remove_content(call: Call, request: Remove) -> Empty:
    """Remove what was reported, or a part of the profile. The report keeps its evidence."""
    report = await reports.get(call.db, request.report_id)
    if request.content == "message" and (content := report.evidence.content):
        await call.happened(ContentRemoved(content.kind, content.id))
    elif request.content == "message":
        await _remove_message(call, report, request.number or report.message_number)
    else:
        await _clear_profile(call, report.reported_id, request.content)
    await reports.resolve(call.db, report.id, "actioned", None)
    await _audit_report(call, "moderation:remove", report, content=request.content)
    return Empty()


async def _audit_report(call: Call, action: str, report: Report, **details: str) -> None:
    # Not the reported person's id: they may be an administrator, who would learn of the report.
    await audit.record(
        call.db, action, tenant_id=report.tenant_id, target_id=report.id, details=details
    )


async def _remove_message(call: Call, report: Report, number: int | None) -> None:
    theirs = {m.number: m for m in report.evidence.messages if m.sender_id == report.reported_id}
    if number not in theirs:
        message = "number must be one of the reported person's messages in the evidence."
        raise Refusal("invalid", message, "number")
    audience = Audience.of(report.evidence.group_id, report.reporter_id, report.reported_id)
    await call.lock(audience.rooms)
    if erased := await messages.erase(call.db, theirs[number].conversation_id, number):
        await announce_deletion(call, audience, erased)


async def _clear_profile(call: Call, user_id: UUID, field: ProfileField) -> None:
    await call.lock([user_room(user_id)])
    async with authority_over(call.db, user_id, "reportId"), announcing_profile(call, user_id):
        if field == "photo":
            await set_photo_url(call, user_id, None)
        else:
            await reports.clear_profile_text(call.db, user_id, field)
    call.announce([user_room(user_id)], REMOVED, Removal(field))
