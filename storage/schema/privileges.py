"""Keeps other roles away from our objects.

Postgres lets everyone call a new function, and a host's default privileges may grant far more:
Supabase gives all of `public` to the roles of its HTTP API. Those defaults also serve the
operator's own objects, so they stay, and what they grant on ours is taken back.
"""

from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import asyncpg

from storage.schema import ours

_GRANTS = """
    WITH objects (kind, name, owner, acl, is_plain_routine) AS (
        SELECT CASE relkind WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END, oid::regclass::text,
            relowner, acl, false
        FROM pg_class c, LATERAL (
            SELECT relacl UNION ALL
            SELECT attacl FROM pg_attribute WHERE attrelid = c.oid AND NOT attisdropped
        ) whole_or_column (acl)
        WHERE oid = ANY ($1) AND acl IS NOT NULL
        UNION ALL
        SELECT 'ROUTINE', oid::regprocedure::text, proowner,
            coalesce(proacl, acldefault('f', proowner)),
            -- An entrusted function has its own grant, and a trigger's needs none.
            NOT prosecdef AND prorettype <> 'trigger'::regtype
        FROM pg_proc WHERE oid = ANY ($2)
    )
    SELECT DISTINCT coalesce(quote_ident(rolname), 'PUBLIC') AS role, kind, name, is_plain_routine
    FROM objects, aclexplode(acl) LEFT JOIN pg_roles r ON r.oid = grantee
    WHERE grantee <> owner AND coalesce(rolname, '') NOT IN ('spotter_app', 'spotter_deck')
    ORDER BY 1, 2 DESC, 3
"""
# Roles belong to the whole server, so the owner of another Spotter database on it is one of these.
_MEMBERS = """
    SELECT other.oid::regrole::text, string_agg(our.rolname, ', ' ORDER BY our.rolname)
    FROM pg_roles other, pg_roles our, pg_class
    WHERE pg_class.oid = to_regclass('schema_migrations')
        AND our.rolname IN ('spotter_app', 'spotter_deck') AND other.oid <> our.oid
        AND pg_has_role(other.oid, our.oid, 'MEMBER')
        AND NOT pg_has_role(other.oid, relowner, 'MEMBER')
        AND has_database_privilege(other.oid, current_database(), 'CONNECT')
    GROUP BY 1 ORDER BY 1
"""
_NEW_FUNCTIONS_ARE_PRIVATE = """
    SELECT true FROM pg_default_acl d JOIN pg_roles r ON r.oid = defaclrole
    WHERE rolname = current_user AND defaclnamespace = 0 AND defaclobjtype = 'f'
        AND NOT EXISTS (SELECT FROM aclexplode(defaclacl) WHERE grantee = 0)
"""
_NAMED_AT_MOST = 3


async def outsiders(db: asyncpg.Connection) -> list[str]:
    """What other roles can reach, and the remedy: a sentence or two for each role.

    The server's administrators do not count: superusers, members of the owner's role, and those of
    pg_read_all_data and pg_write_all_data.
    """
    reached: dict[str, list[str]] = defaultdict(list)
    for role, _, name, _ in await _grants(db):
        reached[role].append(name.partition("(")[0])
    return [
        f"{'Every role' if role == 'PUBLIC' else f'The role {role}'} has rights on {_some(names)}. "
        "Run `spotter migrate`."
        for role, names in reached.items()
    ] + [
        f"The role {role} can act as any user, as a member of {groups}. "
        "Revoke that, or its right to connect to this database."
        for role, groups in await db.fetch(_MEMBERS)
    ]


async def shut_out(db: asyncpg.Connection) -> list[str]:
    """Within a transaction. Returns the roles that lost a right."""
    grants = await _grants(db)
    statements = []
    for role, kind, name, is_plain_routine in grants:
        if role == "PUBLIC" and is_plain_routine:
            # Our own roles could call it as part of everyone, and still must.
            statements.append(f"GRANT EXECUTE ON ROUTINE {name} TO spotter_app, spotter_deck")
        statements.append(f"REVOKE ALL ON {kind} {name} FROM {role} CASCADE")
    if statements:
        await db.execute(";".join(statements))
    return sorted({grant["role"] for grant in grants})


@asynccontextmanager
async def guarding(db: asyncpg.Connection) -> AsyncIterator[None]:
    """Within a transaction, so that what is created in here is never open to others."""
    # Our SQL takes a new function to be public, and marks the exceptions.
    if are_private := await db.fetchval(_NEW_FUNCTIONS_ARE_PRIVATE):
        await db.execute("ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO PUBLIC")
    yield
    if are_private:
        await db.execute("ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC")
    await shut_out(db)


async def _grants(db: asyncpg.Connection) -> list[asyncpg.Record]:
    return await db.fetch(_GRANTS, await ours.relations(db), await ours.routines(db))


def _some(names: list[str]) -> str:
    more = len(names) - _NAMED_AT_MOST
    return ", ".join(names[:_NAMED_AT_MOST]) + (f" and {more} more" if more > 0 else "")
