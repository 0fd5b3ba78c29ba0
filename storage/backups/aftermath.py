"""What must change once the database has gone back in time, while phones have not."""

from uuid import UUID

from storage.postgres import Connection


async def user_ids(db: Connection) -> list[UUID]:
    return [row["id"] for row in await db.fetch("SELECT id FROM users")]


async def move_rooms_ahead(db: Connection) -> int:
    """To the clock in microseconds: a fixed step would repeat if one backup is restored twice.

    That stays a whole number in JavaScript until the year 2255.
    """
    await db.execute("""
        INSERT INTO rooms (name)
        SELECT 'gym:' || id FROM gyms
        UNION ALL SELECT 'workout:' || id FROM workouts WHERE finished_at IS NULL
        ON CONFLICT DO NOTHING
    """)
    status = await db.execute(
        "UPDATE rooms SET seq = greatest(seq + 1, extract(epoch FROM now()) * 1e6)"
    )
    await db.execute("DELETE FROM room_events; DELETE FROM room_guests")
    return int(status.removeprefix("UPDATE "))


async def end_all_logins(db: Connection) -> int:
    """Links, codes and invitations go too: they may have been used or withdrawn since."""
    await db.execute("""
        DELETE FROM links WHERE used_at IS NULL; DELETE FROM sign_in_codes;
        DELETE FROM invitations; DELETE FROM pushes
    """)
    status = await db.execute(
        "UPDATE logins SET ended_at = now(), end_reason = 'restored' WHERE ended_at IS NULL"
    )
    return int(status.removeprefix("UPDATE "))
