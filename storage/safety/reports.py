"""Reports: anyone files them, and moderators read and resolve them."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.chat.messages import Message
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

Reason = Literal[
    "spam", "harassment", "hate", "sexual", "violence", "impersonation", "underage", "other"
]
Verdict = Literal["actioned", "dismissed"]
ReportStatus = Literal["open", "actioned", "dismissed"]


class Filed(Record):
    report_id: UUID
    moderators: list[UUID]


class Content(Record):
    """Something that is neither a message nor a profile. `kind` is `group`, for example."""

    kind: str
    id: UUID
    text: str


class Evidence(Record, omit_defaults=True):
    """The reported person's profile and the two people's messages, as they were then."""

    username: str
    name: str | None
    bio: str | None
    photo: str | None
    messages: list[Message]
    # Where the messages were written, if not between the two alone.
    group_id: UUID | None = None
    content: Content | None = None


class Report(Record):
    id: UUID
    tenant_id: UUID
    reporter_id: UUID
    reported_id: UUID
    reason: Reason
    details: str | None
    conversation_id: UUID | None
    # None if the report is about the person.
    message_number: int | None
    evidence: Evidence
    status: ReportStatus
    note: str | None
    resolved_by: UUID | None
    resolved_at: datetime | None
    created_at: datetime


async def file_about_user(
    db: Connection, user_id: UUID, reason: Reason, details: str | None
) -> Filed | None:
    sql = "SELECT * FROM file_report($1, NULL, NULL, NULL, $2, $3)"
    return await fetch_optional(db, Filed, sql, user_id, reason, details)


async def file_about_message(
    db: Connection,
    conversation_id: UUID,
    number: int | None,
    message_id: UUID | None,
    reason: Reason,
    details: str | None,
) -> Filed | None:
    sql = "SELECT * FROM file_report(NULL, $1, $2, $3, $4, $5)"
    return await fetch_optional(
        db, Filed, sql, conversation_id, number, message_id, reason, details
    )


async def file_about_content(
    db: Connection, author_id: UUID, content: Content, reason: Reason, details: str | None
) -> Filed | None:
    sql = "SELECT * FROM file_content_report($1, $2, $3, $4)"
    return await fetch_optional(db, Filed, sql, author_id, content, reason, details)


async def get(db: Connection, report_id: UUID) -> Report:
    if report := await fetch_optional(db, Report, "SELECT * FROM reports WHERE id = $1", report_id):
        return report
    raise Refusal("not_found", "No such report.", "reportId")


async def queue(
    db: Connection,
    tenant_id: UUID | None,
    status: ReportStatus,
    after: tuple[datetime, UUID] | None,
    limit: int,
) -> list[Report]:
    """The oldest first. Of one tenant, or for None of all that the caller administers."""
    sql = f"""
        SELECT * FROM reports
        WHERE {"tenant_id = $1" if tenant_id else "$1::uuid IS NULL"} AND status = $2
            AND ($3::timestamptz IS NULL OR (created_at, id) > ($3, $4::uuid))
        ORDER BY created_at, id LIMIT $5
    """
    return await fetch_all(db, Report, sql, tenant_id, status, *(after or (None, None)), limit)


async def resolve(db: Connection, report_id: UUID, verdict: Verdict, note: str | None) -> None:
    await db.execute(
        """
        UPDATE reports
        SET status = $2, note = coalesce($3, note), resolved_by = caller(), resolved_at = now()
        WHERE id = $1
        """,
        report_id,
        verdict,
        note,
    )


async def clear_profile_text(db: Connection, user_id: UUID, field: Literal["name", "bio"]) -> None:
    """Needs the owner's rights."""
    await db.execute(f"UPDATE profiles SET {field} = NULL WHERE user_id = $1", user_id)
