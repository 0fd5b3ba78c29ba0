"""What tells a deployment from a copy of it that uses the same Redis."""

import hashlib
from typing import NamedTuple

from storage.postgres import Connection


class Identity(NamedTuple):
    name: str
    # Until `spotter migrate --finish`. Format 1 knows no name.
    is_upgrading: bool = False
    has_earlier_nodes: bool = False
    # It changes when commits were lost. Versions of cached answers may then be used again.
    era: int = 0


async def identify(db: Connection, redis_database: int) -> Identity:
    """A standby has its primary's name. A restored dump has another, as has any other Redis URL."""
    [(server, database, is_upgrading, has_earlier_nodes, era)] = await db.fetch("""
        SELECT server_identifier(), oid, format_version() = 1, EXISTS (
            SELECT FROM node_leases LEFT JOIN node_formats USING (id)
            WHERE format IS NULL AND expires_at > now()
        ), (SELECT floor FROM primary_state)
        FROM pg_database WHERE datname = current_database()
    """)
    name = hashlib.blake2b(f"{server} {database} {redis_database}".encode(), digest_size=6)
    return Identity(name.hexdigest(), is_upgrading, is_upgrading and has_earlier_nodes, era)
