"""Taking many tables from nodes that are using them."""

from collections.abc import Collection

import asyncpg

# A call that holds the next table may be waiting for one that is taken already, and then only
# letting go helps. So the tables that were in the way come first in the next try: that finds the
# order in which calls take them. It runs in the server, since each round trip lets more calls in.
_TAKE = """
    DO $$
    DECLARE
        wanted text[] := '{%s}';
        patient text := current_setting('lock_timeout');
        next text;
    BEGIN
        FOR try IN 1 .. 40 LOOP
            BEGIN
                FOREACH next IN ARRAY wanted LOOP
                    EXECUTE 'LOCK ' || next;
                    SET LOCAL lock_timeout = '30ms';
                END LOOP;
                PERFORM set_config('lock_timeout', patient, true);
                RETURN;
            EXCEPTION WHEN lock_not_available THEN
                EXIT WHEN next = wanted[1];  -- Something slow has it, such as a backup.
                wanted := next || array_remove(wanted, next);
                PERFORM pg_sleep(0.05);
            END;
        END LOOP;
        RAISE lock_not_available;
    END $$
"""


async def lock_together(db: asyncpg.Connection, names: Collection[str]) -> None:
    """Those of our own tables or views that exist. Within a transaction with a lock_timeout."""
    sql = "SELECT name FROM unnest($1::text[]) name WHERE to_regclass(name) IS NOT NULL"
    if present := [row[0] for row in await db.fetch(sql, names)]:
        await db.execute(_TAKE % ",".join(present))
