"""What must change once the database has gone back in time, while phones have not."""

from uuid import UUID

from storage import failover
from storage.postgres import Connection
from storage.registry import AFTER_RESTORE


async def user_ids(db: Connection) -> list[UUID]:
    return [row["id"] for row in await db.fetch("SELECT id FROM users")]


async def run_declared(db: Connection) -> None:
    for sql in AFTER_RESTORE:
        await db.execute(sql)


async def move_rooms_ahead(db: Connection) -> int:
    await failover.make_all_rooms(db)
    status = await db.execute("UPDATE rooms SET seq = greatest(seq + 1, unused_seq())")
    return int(status.removeprefix("UPDATE "))


async def end_all_logins(db: Connection) -> int:
    status = await db.execute(
        "UPDATE logins SET ended_at = now(), end_reason = 'restored' WHERE ended_at IS NULL"
    )
    return int(status.removeprefix("UPDATE "))
