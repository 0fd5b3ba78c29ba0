"""Who is asked to a party. Whatever is about others needs the owner's rights."""

from collections.abc import Collection
from uuid import UUID

from storage.parties.parties import Party
from storage.postgres import Connection


async def circle(db: Connection, party: Party) -> list[UUID]:
    """The members of its group, and those who are going to its meetup."""
    sql = """
        SELECT user_id FROM group_members WHERE group_id = $1 AND left_at IS NULL
        UNION SELECT user_id FROM meetup_places WHERE meetup_id = $2 AND status = 'going'
    """
    return [row[0] for row in await db.fetch(sql, party.group_id, party.meetup_id)]


async def add(
    db: Connection, party_id: UUID, user_ids: Collection[UUID], *, named: bool, by_host: bool
) -> list[UUID]:
    """Returns those who are new. It passes over whoever has a block with a member."""
    sql = """
        WITH present AS (
            SELECT user_id FROM party_people WHERE party_id = $1 AND status = 'joined'
        ), apart (id) AS (
            SELECT blocked_id FROM blocks WHERE user_id IN (TABLE present)
            UNION SELECT user_id FROM blocks WHERE blocked_id IN (TABLE present)
        )
        INSERT INTO party_people AS p (party_id, user_id, status, is_named)
        SELECT $1, id, 'invited', $3 FROM users
        WHERE id = ANY ($2) AND status = 'active' AND id NOT IN (TABLE apart)
            AND tenant_id = (SELECT tenant_id FROM parties WHERE id = $1)
        ON CONFLICT (party_id, user_id) DO UPDATE
        SET status = 'invited', is_named = p.is_named OR $3
        WHERE p.status = 'left' OR p.status = 'removed' AND $4
            OR p.status = 'invited' AND $3 AND NOT p.is_named
        RETURNING user_id
    """
    return [row[0] for row in await db.fetch(sql, party_id, user_ids, named, by_host)]


async def invited_to(db: Connection, party_id: UUID) -> list[UUID]:
    sql = "SELECT user_id FROM party_people WHERE party_id = $1 AND status = 'invited'"
    return [row[0] for row in await db.fetch(sql, party_id)]


async def of_user(db: Connection, user_id: UUID) -> list[UUID]:
    """The parties that this user is invited to."""
    sql = "SELECT party_id FROM party_people WHERE user_id = $1 AND status = 'invited'"
    return [row[0] for row in await db.fetch(sql, user_id)]


async def end(db: Connection, party_id: UUID, user_ids: Collection[UUID]) -> list[UUID]:
    """Returns those who were invited."""
    sql = """
        UPDATE party_people SET status = 'left'
        WHERE party_id = $1 AND user_id = ANY ($2) AND status = 'invited' RETURNING user_id
    """
    return [row[0] for row in await db.fetch(sql, party_id, user_ids)]


async def count_people(db: Connection, party_id: UUID) -> int:
    return int(await db.fetchval("SELECT count(*) FROM party_people WHERE party_id = $1", party_id))


async def is_known(db: Connection, party_id: UUID, user_id: UUID) -> bool:
    sql = "SELECT true FROM party_people WHERE (party_id, user_id) = ($1, $2)"
    return bool(await db.fetchval(sql, party_id, user_id))
