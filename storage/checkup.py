"""What `spotter doctor` asks of Postgres."""

from datetime import datetime

from storage.postgres import Connection
from storage.records import Record, fetch_one

_ROLE_PROBLEMS = """
    SELECT CASE
        WHEN r.oid IS NULL THEN
            'the role %1$s is missing. Restore with `spotter admin restore`, which makes it.'
        WHEN NOT pg_has_role(r.oid, 'MEMBER') THEN
            'its user cannot become %1$s. Run GRANT %1$s TO %2$I.'
        WHEN r.rolsuper OR r.rolbypassrls THEN
            '%1$s passes row-level security. Run ALTER ROLE %1$s NOSUPERUSER NOBYPASSRLS.'
        WHEN NOT has_schema_privilege(r.oid, 'public', 'USAGE') THEN
            '%1$s cannot use the schema. Run GRANT USAGE ON SCHEMA public TO %1$s.'
        WHEN NOT has_any_column_privilege(r.oid, 'profiles', 'SELECT') THEN
            '%1$s has lost its grants. Restore with `spotter admin restore`, which gives them.'
    END AS problem, name
    FROM unnest('{spotter_app, spotter_deck}'::text[]) name LEFT JOIN pg_roles r ON rolname = name
    UNION ALL SELECT 'its user does not own the tables. Connect as %1$I.', relowner::regrole::text
    FROM pg_class WHERE oid = 'users'::regclass AND NOT pg_has_role(relowner, 'USAGE')
"""


class ServerFacts(Record):
    version: int
    now: datetime
    free_connections: int
    unsafe_settings: list[str]


async def server(db: Connection) -> ServerFacts:
    sql = """
        SELECT current_setting('server_version_num')::integer / 10000 AS version,
            clock_timestamp() AS now,
            current_setting('max_connections')::integer
                - (SELECT sum(numbackends) FROM pg_stat_database) AS free_connections,
            ARRAY(
                SELECT name FROM unnest('{fsync, synchronous_commit}'::text[]) name
                WHERE current_setting(name) = 'off'
            ) AS unsafe_settings
    """
    return await fetch_one(db, ServerFacts, sql)


async def role_problems(db: Connection) -> list[str]:
    """Each with its fix."""
    sql = f"""
        SELECT format(problem, name, current_user) FROM ({_ROLE_PROBLEMS}) found
        WHERE problem IS NOT NULL
    """
    return [row[0] for row in await db.fetch(sql)]
