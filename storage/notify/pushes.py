"""Push tokens, pushes that wait to be sent, and tickets that wait for a receipt."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid5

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
    # Counted as it leaves.
    badge: int | None = None


class Ticket(Record):
    id: str
    login_id: UUID
    sent_at: datetime

    @property
    def holder(self) -> UUID:
        """Its push stays taken by this id until the receipt. A job with the id sends it again."""
        return uuid5(NAMESPACE_OID, self.id)


async def save_token(
    db: Connection, user_id: UUID, login_id: UUID, token: str | None, topics: Collection[str] | None
) -> None:
    await db.execute("SELECT register_push_token($1, $2, $3, $4)", user_id, login_id, token, topics)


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
            AND takes_topic(t, p.topic)
        ORDER BY p.id
    """
    return await fetch_all(db, WaitingPush, sql, job_id, limit, list(except_for))


async def remove(db: Connection, push_ids: Collection[int]) -> None:
    await db.execute("DELETE FROM pushes WHERE id = ANY ($1)", push_ids)


async def remove_held_by(db: Connection, holders: Collection[UUID]) -> None:
    await db.execute("DELETE FROM pushes WHERE taken_by = ANY ($1)", holders)


async def remove_replaced(db: Connection, sent_ids: Collection[int]) -> None:
    """An earlier push that was sent again would take the place of a later one on the phone."""
    sql = """
        DELETE FROM pushes WHERE id IN (
            SELECT earlier.id FROM pushes sent JOIN pushes earlier USING (login_id)
            WHERE sent.id = ANY ($1) AND earlier.id < sent.id
                AND earlier.content ->> 'collapse' = sent.content ->> 'collapse'
            FOR UPDATE OF earlier SKIP LOCKED
        )
    """
    await db.execute(sql, list(sent_ids))


async def hand_over(db: Connection, holders: Mapping[int, UUID]) -> None:
    sql = """
        UPDATE pushes SET taken_by = holder
        FROM unnest($1::bigint[], $2::uuid[]) AS given (push_id, holder) WHERE id = push_id
    """
    await db.execute(sql, list(holders), list(holders.values()))


async def count_refusal(db: Connection, holder: UUID) -> int | None:
    """How many receipts have refused the push by now. None if it has lapsed or is gone."""
    sql = """
        UPDATE pushes SET content = content || jsonb_build_object(
            'refusals', coalesce((content ->> 'refusals')::integer, 0) + 1
        )
        WHERE taken_by = $1 AND expires_at > now() RETURNING (content ->> 'refusals')::integer
    """
    refusals: int | None = await db.fetchval(sql, holder)
    return refusals


async def use_collapse_key(
    db: Connection, login_id: UUID, key: str, lifetime: timedelta, places: int
) -> bool:
    """False if other keys hold all of the device's places, each until its last push lapses."""
    sql = """
        INSERT INTO collapse_keys AS held
        SELECT l.id, free.place, sha256($2), now() + $3::interval
        FROM logins l CROSS JOIN generate_series(1, $4::integer) AS free (place)
        LEFT JOIN collapse_keys k ON k.login_id = l.id AND k.place = free.place
        WHERE l.id = $1 AND (k.place IS NULL OR k.key_hash = sha256($2) OR k.expires_at < now())
        ORDER BY k.key_hash = sha256($2) IS TRUE DESC, free.place LIMIT 1
        ON CONFLICT (login_id, place) DO UPDATE SET key_hash = excluded.key_hash,
            expires_at = greatest(held.expires_at, excluded.expires_at)
        WHERE held.key_hash = excluded.key_hash OR held.expires_at < now()
        RETURNING true
    """
    return bool(await db.fetchval(sql, login_id, key.encode(), lifetime, places))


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
