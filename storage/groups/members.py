"""Memberships and invitations. All of this needs the owner's rights, and the group's room."""

from collections.abc import Collection
from uuid import UUID

from storage.groups.groups import GroupRole
from storage.postgres import Connection
from storage.records import Record, fetch_all


class Seat(Record):
    """Where somebody stands with a group."""

    user_id: UUID
    role: GroupRole | None
    was_removed: bool
    invited_by: UUID | None


class Invited(Record):
    group_id: UUID
    user_id: UUID


async def seats(db: Connection, group_id: UUID, user_ids: Collection[UUID]) -> list[Seat]:
    """One for each of them, in their order."""
    sql = """
        SELECT who.id AS user_id, role_in_group(g, m) AS role, m.was_removed IS TRUE AS was_removed,
            i.invited_by
        FROM unnest($2::uuid[]) WITH ORDINALITY who (id, place) LEFT JOIN groups g ON g.id = $1
        LEFT JOIN group_members m ON (m.user_id, m.group_id) = (who.id, $1)
        LEFT JOIN group_invitations i ON (i.user_id, i.group_id) = (who.id, $1)
        ORDER BY place
    """
    return await fetch_all(db, Seat, sql, group_id, user_ids)


async def add(db: Connection, group_id: UUID, user_id: UUID, *, is_moderator: bool) -> None:
    """Nothing is unread for a newcomer. Someone who returns starts as one."""
    await db.execute(
        """
        WITH grown AS (
            UPDATE groups SET member_count = member_count + 1 WHERE id = $1 RETURNING *
        ), answered AS (DELETE FROM group_invitations WHERE (group_id, user_id) = ($1, $2))
        INSERT INTO group_members (group_id, user_id, is_moderator, sees_after, read_number)
        SELECT id, $2, $3, coalesce(shared_after, last_number), last_number FROM grown
        ON CONFLICT (user_id, group_id) DO UPDATE
        SET is_moderator = $3, sees_after = excluded.sees_after, read_number = excluded.read_number,
            joined_at = DEFAULT, view_since = DEFAULT, told_number = NULL, left_at = NULL,
            left_after = NULL, was_removed = false
        """,
        group_id,
        user_id,
        is_moderator,
    )


async def remove(db: Connection, group_id: UUID, user_id: UUID, *, was_removed: bool) -> None:
    await db.execute(
        """
        WITH shrunk AS (UPDATE groups SET member_count = member_count - 1 WHERE id = $1 RETURNING *)
        UPDATE group_members
        SET left_at = clock_timestamp(), left_after = shrunk.last_number, was_removed = $3
        FROM shrunk WHERE (group_id, user_id) = ($1, $2)
        """,
        group_id,
        user_id,
        was_removed,
    )


async def mark_removed(db: Connection, group_id: UUID, user_id: UUID) -> bool:
    """False if they have never been a member."""
    sql = "UPDATE group_members SET was_removed = true WHERE (group_id, user_id) = ($1, $2)"
    return await db.execute(sql, group_id, user_id) == "UPDATE 1"


async def set_role(db: Connection, group_id: UUID, user_id: UUID, role: GroupRole) -> None:
    """An owner is marked as a moderator too, and is one after handing the group over."""
    await db.execute(
        """
        WITH handed AS (UPDATE groups SET owner_id = $2 WHERE id = $1 AND $3 = 'owner')
        UPDATE group_members SET is_moderator = $3 <> 'member' WHERE (group_id, user_id) = ($1, $2)
        """,
        group_id,
        user_id,
        role,
    )


async def by_seniority(db: Connection, group_id: UUID) -> list[UUID]:
    """The members: moderators first, and otherwise those who have been there longest."""
    sql = """
        SELECT user_id FROM group_members WHERE group_id = $1 AND left_at IS NULL
        ORDER BY is_moderator DESC, joined_at, user_id
    """
    return [row["user_id"] for row in await db.fetch(sql, group_id)]


async def groups_of(db: Connection, user_id: UUID) -> list[UUID]:
    sql = "SELECT group_id FROM group_members WHERE user_id = $1 AND left_at IS NULL"
    return [row["group_id"] for row in await db.fetch(sql, user_id)]


async def restart_views(db: Connection, a: UUID, b: UUID) -> list[UUID]:
    """After a's block of b came or went: in the groups that both are in, which it returns.

    Nothing changes while b's own block stands. It needs only these two's rooms.
    """
    sql = """
        UPDATE group_members m SET view_since = clock_timestamp() FROM group_members other
        WHERE (m.user_id, other.user_id) IN (($1, $2), ($2, $1)) AND other.group_id = m.group_id
            AND m.left_at IS NULL AND other.left_at IS NULL
            AND NOT EXISTS (SELECT FROM blocks WHERE (user_id, blocked_id) = ($2, $1))
        RETURNING m.group_id
    """
    return sorted({row["group_id"] for row in await db.fetch(sql, a, b)})


async def invite(db: Connection, group_id: UUID, user_ids: Collection[UUID], by: UUID) -> None:
    sql = "INSERT INTO group_invitations SELECT $1, unnest($2::uuid[]), $3"
    await db.execute(sql, group_id, user_ids, by)


async def invited(
    db: Connection,
    *,
    group_id: UUID | None = None,
    user_id: UUID | None = None,
    invited_by: UUID | None = None,
) -> list[Invited]:
    """The invitations that fit all that is given."""
    named = {"group_id": group_id, "user_id": user_id, "invited_by": invited_by}
    given = {column: value for column, value in named.items() if value}
    fits = " AND ".join(f"{column} = ${place}" for place, column in enumerate(given, 1))
    sql = f"SELECT * FROM group_invitations WHERE {fits}"
    return await fetch_all(db, Invited, sql, *given.values())


async def uninvite(db: Connection, invitation: Invited) -> None:
    sql = "DELETE FROM group_invitations WHERE (group_id, user_id) = ($1, $2)"
    await db.execute(sql, invitation.group_id, invitation.user_id)
