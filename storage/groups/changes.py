"""Making, changing and deleting a group. All of this needs the owner's rights."""

from collections.abc import Collection
from typing import NamedTuple
from uuid import UUID

from storage.groups.groups import Group
from storage.postgres import Connection


class Outline(NamedTuple):
    name: str
    description: str | None = None
    open: bool = False
    shares_history: bool = False


async def insert(
    db: Connection, group_id: UUID, outline: Outline, founder_id: UUID, *, is_hosted: bool
) -> bool:
    """In the founder's tenant, without members. False if the id is taken."""
    sql = """
        WITH made AS (
            INSERT INTO conversations (id) VALUES ($1) ON CONFLICT DO NOTHING RETURNING id
        )
        INSERT INTO groups (id, tenant_id, owner_id, name, description, open, shared_after)
        SELECT made.id, u.tenant_id, CASE WHEN NOT $3 THEN u.id END, $4, $5, $6,
            CASE WHEN $7 THEN 0 END
        FROM made, users u WHERE u.id = $2 RETURNING true
    """
    return bool(await db.fetchval(sql, group_id, founder_id, is_hosted, *outline))


async def save(db: Connection, group: Group) -> None:
    """Sharing starts with the next message: what was said before was not said to newcomers."""
    sql = """
        UPDATE groups SET name = $2, description = $3, open = $4,
            shared_after = CASE WHEN $5 THEN coalesce(shared_after, last_number) END
        WHERE id = $1
    """
    await db.execute(sql, group.id, group.name, group.description, group.open, group.shares_history)


async def reword_copies(db: Connection, group_id: UUID) -> None:
    """Gives logged events and remembered results the group's present name and description."""
    await db.execute(
        """
        WITH people AS (
            SELECT user_id FROM group_members WHERE group_id = $1
            UNION SELECT user_id FROM group_invitations WHERE group_id = $1
        ), words AS (
            SELECT jsonb_build_object('name', name, 'description', description)
            FROM groups WHERE id = $1
        ), results AS (
            UPDATE remembered_results
            SET result = result::jsonb || (TABLE words), fingerprint = NULL
            WHERE user_id IN (TABLE people) AND subject = $1 AND starts_with(result, '{')
        )
        UPDATE room_events
        SET data = jsonb_set(data::jsonb, '{group}', data::jsonb -> 'group' || (TABLE words))
        WHERE room = ANY (('group:' || $1) || ARRAY(SELECT 'user:' || user_id FROM people))
            AND subject = $1 AND starts_with(name, 'group:')
        """,
        group_id,
    )


async def delete(db: Connection, group_id: UUID, told: Collection[str]) -> None:
    """With its messages, and the copies of its name and of them. `told` names further rooms."""
    await db.execute(
        """
        WITH people AS (SELECT user_id FROM group_members WHERE group_id = $1), results AS (
            UPDATE remembered_results SET result = NULL, fingerprint = NULL
            WHERE user_id IN (TABLE people)
                AND (subject = $1 OR strpos(result, '"conversationId":"' || $1::text) > 0)
        )
        UPDATE room_events SET data = NULL
        WHERE room = ANY (
            $2::text[] || ('group:' || $1) || ARRAY(SELECT 'user:' || user_id FROM people)
        ) AND (subject = $1 OR room = 'group:' || $1 AND name = 'chat:edited')
        """,
        group_id,
        told,
    )
    await db.execute("DELETE FROM conversations WHERE id = $1", group_id)
