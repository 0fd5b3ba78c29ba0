"""Finding the nodes and workers of an earlier format that still use the database."""

import asyncio

import asyncpg

from storage.errors import StartupError
from storage.schema.migrations import FORMAT

_LEASES = """
    SELECT id, expires_at FROM node_leases LEFT JOIN node_formats USING (id)
    WHERE coalesce(format, 1) < $1 AND expires_at > now()
"""
# A worker connects directly. One of format 1 adds nothing to the name in DATABASE_URL, but its
# queue's connection only ever asks these things.
_WORKERS = r"""
    SELECT coalesce(host(client_addr), 'this machine') FROM pg_stat_activity
    WHERE datname = current_database() AND backend_type = 'client backend'
        AND application_name = regexp_replace(current_setting('application_name'), ' ?\S+$', '')
        AND query ~ 'pgqueuer|pg_notify|^LISTEN|^SELECT$'
"""
_ADVICE = "Stop it, and run `spotter migrate --finish` again."


async def require_gone(db: asyncpg.Connection) -> None:
    """The lease of a node that has just stopped is still running, so this waits for its end."""
    first = dict(map(tuple, await db.fetch(_LEASES, FORMAT)))
    while True:
        if address := await db.fetchval(_WORKERS):
            raise StartupError(f"A worker of the previous release runs on {address}. {_ADVICE}")
        leases = await db.fetch(_LEASES, FORMAT)
        if not leases:
            return
        if any(node not in first or until > first[node] for node, until in leases):
            raise StartupError(f"A node of the previous release is still running. {_ADVICE}")
        await asyncio.sleep(0.25)
