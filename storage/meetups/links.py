"""What a user's calendar link is signed with."""

from uuid import UUID

from storage.postgres import Connection


async def salt_of(db: Connection, user_id: UUID) -> UUID | None:
    """None for a user who could not sign in. Until a link is revoked, it is their own id."""
    sql = """
        SELECT coalesce(salt, u.id) FROM users u JOIN tenants t ON t.id = tenant_id
        LEFT JOIN calendar_links ON user_id = u.id
        WHERE u.id = $1 AND status = 'active' AND is_active
    """
    salt: UUID | None = await db.fetchval(sql, user_id)
    return salt


async def renew_salt(db: Connection) -> None:
    await db.execute("""
        INSERT INTO calendar_links (user_id) VALUES (caller())
        ON CONFLICT (user_id) DO UPDATE SET salt = excluded.salt
    """)
