"""Which group is a meetup's chat. All of this needs the owner's rights."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from storage.postgres import Connection


async def of(db: Connection, meetup_ids: Collection[UUID]) -> list[UUID]:
    sql = "SELECT chat_id FROM meetups WHERE id = ANY ($1) AND chat_id IS NOT NULL"
    return [row["chat_id"] for row in await db.fetch(sql, meetup_ids)]


async def without_place(
    db: Connection, meetup_ids: Collection[UUID], user_id: UUID, limit: int
) -> list[UUID]:
    """Those that the user is still in, though no longer going. The soonest meetup's first."""
    sql = """
        SELECT chat_id FROM meetups m JOIN meetup_places p ON p.meetup_id = m.id
        JOIN group_members member ON (member.user_id, member.group_id) = (p.user_id, chat_id)
        WHERE m.id = ANY ($1) AND p.user_id = $2 AND status <> 'going' AND left_at IS NULL
        ORDER BY starts_at LIMIT $3
    """
    return [row["chat_id"] for row in await db.fetch(sql, meetup_ids, user_id, limit)]


async def attach(db: Connection, meetup_id: UUID, chat_id: UUID) -> None:
    await db.execute("UPDATE meetups SET chat_id = $2 WHERE id = $1", meetup_id, chat_id)


async def outlived(db: Connection, kept: timedelta) -> list[UUID]:
    """The meetups that still have a chat, this long after they ended or were cancelled."""
    sql = """
        SELECT id FROM meetups WHERE chat_id IS NOT NULL
            AND least(ends_at, CASE WHEN is_cancelled THEN revised_at END) < now() - $1::interval
    """
    return [row["id"] for row in await db.fetch(sql, kept)]


async def hosted_by(db: Connection, host_id: UUID) -> list[UUID]:
    """Their meetups that have a chat."""
    sql = "SELECT id FROM meetups WHERE host_id = $1 AND chat_id IS NOT NULL"
    return [row["id"] for row in await db.fetch(sql, host_id)]
