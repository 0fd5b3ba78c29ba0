"""Push tokens, pushes that wait to be sent, and tickets that wait for a receipt."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from storage.notify import choices
from storage.notify.choices import Choices
from storage.postgres import Connection
from storage.records import Record, fetch_all


class Content(Record):
    title: str
    body: str
    data: dict[str, Any]
    collapse: str | None
    # What words it as it leaves, or "" if these words are final. Format 1 has none.
    wording: str | None = None


class WaitingPush(Choices):
    """With its recipient's choices as they are now."""

    id: int
    user_id: UUID
    login_id: UUID
    topic: str
    content: Content
    taken_at: datetime
    seconds_left: int
    # None once the login has ended, has lost its token, or its user is not active.
    token: str | None


class Ticket(Record):
    id: str
    login_id: UUID
    sent_at: datetime


async def save_token(db: Connection, user_id: UUID, login_id: UUID, token: str | None) -> None:
    await db.execute("SELECT save_push_token($1, $2, $3)", user_id, login_id, token)


async def drop_token(db: Connection, login_id: UUID, dead_at: datetime) -> None:
    """A token that was registered again since then is alive."""
    sql = "DELETE FROM push_tokens WHERE login_id = $1 AND saved_at <= $2"
    await db.execute(sql, login_id, dead_at)


async def queue(
    db: Connection, user_id: UUID, topic: str, content: Content, lifetime: timedelta
) -> str | None:
    """Returns this transaction's id, or None if the user has no device."""
    sql = "SELECT pg_current_xact_id()::text WHERE queue_push($1, $2, $3, $4)"
    transaction: str | None = await db.fetchval(sql, user_id, topic, content, lifetime)
    return transaction


async def any_for(db: Connection, job_id: UUID) -> bool:
    sql = "SELECT EXISTS (SELECT FROM pushes WHERE taken_by IS NULL OR taken_by = $1)"
    return bool(await db.fetchval(sql, job_id))


async def take(
    db: Connection, job_id: UUID, limit: int, except_for: Collection[int]
) -> list[WaitingPush]:
    """The oldest that are this job's or nobody's. They stay the job's until it removes them."""
    sql = f"""
        WITH chosen AS MATERIALIZED (
            SELECT id FROM pushes WHERE (taken_by IS NULL OR taken_by = $1) AND id <> ALL ($3)
            ORDER BY id LIMIT $2 FOR UPDATE SKIP LOCKED
        ), taken AS (
            UPDATE pushes SET taken_by = $1 WHERE id IN (SELECT id FROM chosen) RETURNING *
        )
        SELECT p.id, l.user_id, p.login_id, p.topic, p.content, t.token, now() AS taken_at,
            extract(epoch FROM p.expires_at - now())::integer AS seconds_left, {choices.COLUMNS}
        FROM taken p JOIN logins l ON l.id = p.login_id JOIN users u ON u.id = l.user_id
        LEFT JOIN notification_settings n ON n.user_id = u.id
        LEFT JOIN push_tokens t ON t.login_id = l.id
            AND l.ended_at IS NULL AND l.expires_at > now() AND u.status = 'active'
        ORDER BY p.id
    """
    return await fetch_all(db, WaitingPush, sql, job_id, limit, list(except_for))


async def remove(db: Connection, push_ids: Collection[int]) -> None:
    await db.execute("DELETE FROM pushes WHERE id = ANY ($1)", push_ids)


async def add_tickets(db: Connection, tickets: Sequence[Ticket]) -> None:
    await db.executemany(
        """
        INSERT INTO push_tickets SELECT $1, id, $3 FROM logins WHERE id = $2
        ON CONFLICT DO NOTHING
        """,
        [(ticket.id, ticket.login_id, ticket.sent_at) for ticket in tickets],
    )


async def tickets_older_than(
    db: Connection, age: timedelta, after_id: str, limit: int
) -> list[Ticket]:
    sql = """
        SELECT * FROM push_tickets WHERE sent_at <= now() - $1::interval AND id > $2
        ORDER BY id LIMIT $3
    """
    return await fetch_all(db, Ticket, sql, age, after_id, limit)


async def remove_tickets(db: Connection, ticket_ids: Collection[str]) -> None:
    await db.execute("DELETE FROM push_tickets WHERE id = ANY ($1)", ticket_ids)
