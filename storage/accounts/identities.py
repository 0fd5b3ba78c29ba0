"""The Google and Apple accounts that users sign in with."""

from uuid import UUID

from storage.accounts.users import Provider
from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all


class Identity(Record):
    provider: Provider
    sealed_grant: str | None


async def user_of(db: Connection, provider: Provider, subject: str) -> UUID | None:
    sql = "SELECT user_id FROM identities WHERE provider = $1 AND subject = $2"
    user_id: UUID | None = await db.fetchval(sql, provider, subject)
    return user_id


async def of_user(db: Connection, user_id: UUID) -> list[Identity]:
    return await fetch_all(db, Identity, "SELECT * FROM identities WHERE user_id = $1", user_id)


async def link(db: Connection, user_id: UUID, provider: Provider, subject: str) -> None:
    sql = "INSERT INTO identities VALUES ($1, $2, $3) ON CONFLICT DO NOTHING RETURNING true"
    if not await db.fetchval(sql, provider, subject, user_id):
        message = f"This account already signs in with another {provider.title()} account."
        raise Refusal("conflict", message, "idToken")


async def unlink(db: Connection, user_id: UUID, provider: Provider | None = None) -> list[Identity]:
    """Removes one provider or all, and returns what was removed."""
    sql = """
        DELETE FROM identities WHERE user_id = $1 AND provider = coalesce($2, provider) RETURNING *
    """
    return await fetch_all(db, Identity, sql, user_id, provider)


async def set_apple_grant(db: Connection, user_id: UUID, sealed_grant: str | None) -> None:
    sql = "UPDATE identities SET sealed_grant = $2 WHERE user_id = $1 AND provider = 'apple'"
    await db.execute(sql, user_id, sealed_grant)
