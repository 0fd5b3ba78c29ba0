"""Attempts to sign in by a mailed code."""

from datetime import timedelta
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_optional


class Flow(Record):
    email: str
    tenant_id: UUID
    tenant: str
    code_hash: bytes
    guesses: int
    resends: int
    since_sent: timedelta
    time_left: timedelta


async def insert(
    db: Connection,
    flow_id: UUID,
    email: str,
    tenant_id: UUID,
    code_hash: bytes,
    lifetime: timedelta,
) -> None:
    sql = """
        INSERT INTO sign_in_codes (id, email, tenant_id, code_hash, expires_at)
        VALUES ($1, $2, $3, $4, now() + $5::interval)
    """
    await db.execute(sql, flow_id, email, tenant_id, code_hash, lifetime)


async def lock(db: Connection, flow_id: UUID) -> Flow | None:
    """None once it has expired."""
    sql = """
        SELECT c.*, t.subdomain AS tenant, now() - sent_at AS since_sent,
            expires_at - now() AS time_left
        FROM sign_in_codes c JOIN tenants t ON t.id = c.tenant_id
        WHERE c.id = $1 AND expires_at > now() FOR UPDATE OF c
    """
    return await fetch_optional(db, Flow, sql, flow_id)


async def is_current(db: Connection, flow_id: UUID, code_hash: bytes) -> bool:
    sql = "SELECT true FROM sign_in_codes WHERE id = $1 AND code_hash = $2 AND expires_at > now()"
    return bool(await db.fetchval(sql, flow_id, code_hash))


async def count_guess(db: Connection, flow_id: UUID) -> None:
    await db.execute("UPDATE sign_in_codes SET guesses = guesses + 1 WHERE id = $1", flow_id)


async def replace_code(db: Connection, flow_id: UUID, code_hash: bytes) -> None:
    sql = """
        UPDATE sign_in_codes SET code_hash = $2, resends = resends + 1, sent_at = now()
        WHERE id = $1
    """
    await db.execute(sql, flow_id, code_hash)


async def delete(db: Connection, flow_id: UUID) -> None:
    await db.execute("DELETE FROM sign_in_codes WHERE id = $1", flow_id)
