"""Moving a user to another tenant. All of this needs the owner's rights."""

from uuid import UUID

from storage.postgres import Connection


async def count_matches(db: Connection, user_id: UUID) -> int:
    sql = "SELECT count(*) FROM matches WHERE $1 IN (user_a, user_b) AND ended_at IS NULL"
    return int(await db.fetchval(sql, user_id))


async def move(db: Connection, user_id: UUID, tenant_id: UUID) -> None:
    await db.execute("UPDATE users SET tenant_id = $2 WHERE id = $1", user_id, tenant_id)
