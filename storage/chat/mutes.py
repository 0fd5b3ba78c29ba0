"""Muting a conversation."""

from datetime import datetime
from uuid import UUID

from storage.postgres import Connection


def columns(conversation_id: str) -> str:
    """The SQL for `muted` and `muted_until`, given that for a conversation's id."""
    return f"""
        is_muted(caller(), {conversation_id}) AS muted, (
            SELECT until FROM mutes
            WHERE (user_id, conversation_id) = (caller(), {conversation_id}) AND until > now()
        ) AS muted_until
    """


async def mute(db: Connection, conversation_id: UUID, until: datetime | None) -> None:
    sql = """
        INSERT INTO mutes VALUES (caller(), $1, $2)
        ON CONFLICT (user_id, conversation_id) DO UPDATE SET until = $2
    """
    await db.execute(sql, conversation_id, until)


async def unmute(db: Connection, conversation_id: UUID) -> None:
    sql = "DELETE FROM mutes WHERE (user_id, conversation_id) = (caller(), $1)"
    await db.execute(sql, conversation_id)
