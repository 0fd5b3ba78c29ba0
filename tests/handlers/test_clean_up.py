from uuid import UUID

from handlers import clean_up


async def test_only_what_has_expired_goes(world, services, monkeypatch):
    monkeypatch.setattr(clean_up, "BATCH", 2)
    user = await world.user(connect=False)
    user_id, room = UUID(user.id), f"test:{user.id}"
    await world.sql(
        """
        WITH ages AS (
            SELECT days, now() - days * interval '1 day' AS at
            FROM unnest('{0, 6, 8, 29, 31, 40, 50}'::integer[]) days
        ), ended AS (
            INSERT INTO logins (user_id, expires_at, ended_at, end_reason)
            SELECT $1::uuid, now() + interval '1 day', at, days::text FROM ages
            UNION ALL SELECT $1, at, NULL, days::text FROM ages
        ), mailed AS (
            INSERT INTO links (token_hash, user_id, purpose, email, expires_at)
            SELECT uuid_send(gen_random_uuid()), $1, 'verify', days, at FROM ages
        ), remembered AS (
            INSERT INTO remembered_results (user_id, client_id, quotes, created_at)
            SELECT $1, days, '{}', at FROM ages
        )
        INSERT INTO room_events (room, seq, name, quotes, created_at)
        SELECT $2, days, 'test', '{}', at FROM ages
        """,
        user_id,
        room,
    )
    await clean_up.clean_up(services)

    async def ages(sql, key=user_id):
        return sorted(int(row[0]) for row in await world.sql(sql, key) if str(row[0]).isdigit())

    assert await ages("SELECT end_reason FROM logins WHERE user_id = $1") == [0, 0]
    assert await ages("SELECT email FROM links WHERE user_id = $1") == [0, 6, 8, 29]
    assert await ages("SELECT client_id FROM remembered_results WHERE user_id = $1") == [
        0,
        6,
        8,
        29,
    ]
    assert await ages("SELECT seq FROM room_events WHERE room = $1", room) == [0, 6]
    assert await user.ticket()
