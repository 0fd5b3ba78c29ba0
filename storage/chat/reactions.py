"""Adding and taking back a reaction. They are read with their message."""

from storage.chat.messages import Message
from storage.postgres import Connection


async def add(db: Connection, message: Message, emoji: str) -> None:
    sql = "INSERT INTO reactions VALUES ($1, $2, caller(), $3)"
    await db.execute(sql, message.conversation_id, message.number, emoji)


async def remove(db: Connection, message: Message, emoji: str) -> None:
    sql = """
        DELETE FROM reactions
        WHERE (conversation_id, number, user_id, emoji) = ($1, $2, caller(), $3)
    """
    await db.execute(sql, message.conversation_id, message.number, emoji)
