"""Groups, as the caller sees them."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.chat import mutes
from storage.chat.conversations import SNIPPET_LENGTH
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional, load

# Counting stops here, so that a group that nobody reads costs no more each day.
MOST_UNREAD = 1000

GroupRole = Literal["owner", "moderator", "member"]
Position = tuple[datetime, UUID]


class Group(Record):
    id: UUID
    room: str
    name: str
    description: str | None
    open: bool
    shares_history: bool
    # Another feature decides who belongs, as a meetup does for its chat.
    hosted: bool
    member_count: int
    created_at: datetime


class GroupSummary(Group):
    """What concerns messages is about those that the caller can see."""

    # None if the caller is not a member.
    role: GroupRole | None
    active_at: datetime
    last_message_snippet: str | None
    last_number: int
    read_number: int
    unread_count: int
    muted: bool
    muted_until: datetime | None


class GroupInvitation(Record):
    group: Group
    invited_by: UUID
    invited_at: datetime


class GroupPerson(Record):
    user_id: UUID
    # None for someone who has left.
    role: GroupRole | None
    joined_at: datetime
    # None also for someone who is out of the caller's sight.
    name: str | None
    photo: str | None


class Listed(GroupPerson):
    told_number: int | None


_COLUMNS = """
    g.id, 'group:' || g.id AS room, g.name, g.description, g.open, g.member_count, g.created_at,
    g.shared_after IS NOT NULL AS shares_history, g.owner_id IS NULL AS hosted
"""
_SUMMARIES = f"""
    SELECT {_COLUMNS}, role_in_group(g, seat) AS role, {mutes.columns("g.id")},
        coalesce(greatest(last.sent_at, seat.joined_at), g.created_at) AS active_at,
        left(last.body, {SNIPPET_LENGTH}) AS last_message_snippet,
        coalesce(greatest(last.number, seat.read_number), 0) AS last_number,
        coalesce(seat.read_number, 0) AS read_number, (
            SELECT count(*) FROM (
                SELECT FROM messages
                WHERE conversation_id = g.id AND number > seat.read_number AND sender_id <> caller()
                LIMIT {MOST_UNREAD}
            ) unread
        ) AS unread_count
    FROM groups g
    LEFT JOIN group_members seat
        ON (seat.user_id, seat.group_id) = (caller(), g.id) AND seat.left_at IS NULL
    LEFT JOIN LATERAL (
        -- The function reads all of the caller's memberships anew, so it is the second choice.
        SELECT * FROM (
            SELECT * FROM messages WHERE (conversation_id, number) = (g.id, g.last_number)
            UNION ALL SELECT * FROM messages_before(g.id, g.last_number, 1) LIMIT 1
        ) visible WHERE g.last_number > seat.sees_after
    ) last ON true
"""


def no_such_group() -> Refusal:
    return Refusal("not_found", "No such group.", "groupId")


async def find(db: Connection, group_id: UUID) -> Group | None:
    sql = f"SELECT {_COLUMNS} FROM groups g WHERE id = $1"
    return await fetch_optional(db, Group, sql, group_id)


async def get(db: Connection, group_id: UUID) -> Group:
    if group := await find(db, group_id):
        return group
    raise no_such_group()


async def summary(db: Connection, group_id: UUID) -> GroupSummary:
    if found := await fetch_optional(db, GroupSummary, f"{_SUMMARIES} WHERE g.id = $1", group_id):
        return found
    raise no_such_group()


async def summaries(db: Connection, before: Position | None, limit: int) -> list[GroupSummary]:
    """The caller's, the most recently active first."""
    sql = f"""
        SELECT * FROM ({_SUMMARIES} WHERE g.id = ANY ((SELECT my_groups())::uuid[])) mine
        WHERE $1::timestamptz IS NULL OR (active_at, id) < ($1, $2::uuid)
        ORDER BY active_at DESC, id DESC LIMIT $3
    """
    return await fetch_all(db, GroupSummary, sql, *(before or (None, None)), limit)


async def open_to_join(
    db: Connection, query: str | None, before: Position | None, limit: int
) -> list[Group]:
    """The newest first."""
    sql = f"""
        SELECT {_COLUMNS} FROM groups g
        WHERE open AND tenant_id = (SELECT caller_tenant())
            AND id NOT IN (SELECT group_id FROM group_members WHERE left_at IS NULL OR was_removed)
            AND fold_for_search(concat_ws(' ', name, description))
                LIKE ALL ((SELECT search_patterns($1))::text[])
            AND ($2::timestamptz IS NULL OR (created_at, id) < ($2, $3::uuid))
        ORDER BY created_at DESC, id DESC LIMIT $4
    """
    return await fetch_all(db, Group, sql, query, *(before or (None, None)), limit)


async def invitations(db: Connection, before: Position | None, limit: int) -> list[GroupInvitation]:
    """The caller's, the newest first."""
    sql = f"""
        SELECT {_COLUMNS}, i.invited_by, i.created_at AS invited_at
        FROM group_invitations i JOIN groups g ON g.id = i.group_id
        WHERE i.user_id = caller()
            AND ($1::timestamptz IS NULL OR (i.created_at, g.id) < ($1, $2::uuid))
        ORDER BY i.created_at DESC, g.id DESC LIMIT $3
    """
    rows = await db.fetch(sql, *(before or (None, None)), limit)
    return [GroupInvitation(load(Group, row), row["invited_by"], row["invited_at"]) for row in rows]


async def is_invited(db: Connection, group_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT invited_to_group($1)", group_id))


async def people(
    db: Connection,
    group_id: UUID,
    among: Collection[UUID] | None,
    after: Position | None,
    limit: int,
) -> list[GroupPerson]:
    """In the order of joining. Those who have left are found only `among` some ids."""
    sql = """
        SELECT * FROM group_people($1, $2)
        WHERE $3::timestamptz IS NULL OR (joined_at, user_id) > ($3, $4::uuid)
        ORDER BY joined_at, user_id LIMIT $5
    """
    return await fetch_all(db, GroupPerson, sql, group_id, among, *(after or (None, None)), limit)


async def roster(db: Connection, group_id: UUID) -> list[Listed]:
    sql = "SELECT * FROM group_people($1, NULL) ORDER BY joined_at, user_id"
    return await fetch_all(db, Listed, sql, group_id)


async def owner_of(db: Connection, group_id: UUID) -> UUID:
    """Of a group that is not hosted."""
    owner_id: UUID = await db.fetchval("SELECT owner_id FROM groups WHERE id = $1", group_id)
    return owner_id


async def sees_after(db: Connection, group_id: UUID) -> int:
    """The last message that is not for the caller, a member, to see."""
    sql = "SELECT sees_after FROM group_members WHERE (user_id, group_id) = (caller(), $1)"
    return int(await db.fetchval(sql, group_id))


async def count_own(db: Connection) -> int:
    """Without those that are hosted."""
    sql = "SELECT count(owner_id) FROM groups WHERE id = ANY ((SELECT my_groups())::uuid[])"
    return int(await db.fetchval(sql))


async def invitable(db: Connection, user_ids: Collection[UUID]) -> set[UUID]:
    """Those of them who are the caller's partners or athletes."""
    sql = """
        SELECT id FROM unnest($1::uuid[]) id
        WHERE partners_since(id) IS NOT NULL OR id = ANY ((SELECT coached_athletes())::uuid[])
    """
    return {row["id"] for row in await db.fetch(sql, user_ids)}


async def is_member(db: Connection, group_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT in_group($1)", group_id))
