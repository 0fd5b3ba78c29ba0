"""Which definitions a database holds, and replacing those that have changed."""

import re
from collections.abc import Collection, Mapping

import asyncpg

from storage.errors import StartupError
from storage.schema import definitions
from storage.schema.definitions import Definition
from storage.schema.locks import lock_together

TABLE = "schema_definitions"


async def missing(db: asyncpg.Connection, wanted: Mapping[str, Definition]) -> list[str]:
    """One that a later release has replaced is not missing: that release keeps it working."""
    held = await _read(db)
    return [name for name, each in wanted.items() if each.checksum not in held.get(name, ())]


async def apply(db: asyncpg.Connection, wanted: Mapping[str, Definition]) -> list[str]:
    """Within a transaction. It touches only what has changed, since a policy locks its table."""
    held = await _read(db)
    await db.execute(f"""
        CREATE TABLE IF NOT EXISTS {TABLE} (name text PRIMARY KEY, checksums text[] NOT NULL)
    """)
    changed = [d for d in wanted.values() if held.get(d.name, [])[-1:] != [d.checksum]]
    # No node calls a policy or a trigger, so these need not wait for the previous release to stop.
    gone = [name for name in held if name not in wanted and " ON " in name]
    ordered = definitions.in_order(changed)
    late = _locking(ordered, held)
    # Most of the time goes into functions, which hold up nobody.
    for each in (each for each in ordered if each not in late):
        await _replace(db, each, is_new=each.name not in held)
    locking = [d.name for d in late if not d.name.startswith(("FUNCTION", "PROCEDURE"))]
    await lock_together(db, {name.split()[-1] for name in locking + gone})
    for each in late:
        await _replace(db, each, is_new=each.name not in held)
    for each in changed:
        earlier = held.get(each.name, [])
        if each.checksum in earlier:  # Going back a release.
            earlier = earlier[: earlier.index(each.checksum)]
        held[each.name] = [*earlier, each.checksum]
    for name in gone:
        await db.execute(f"DROP {name.replace(' ', ' IF EXISTS ', 1)}")
        del held[name]
    await db.execute(f"DELETE FROM {TABLE}")
    await db.executemany(f"INSERT INTO {TABLE} VALUES ($1, $2)", held.items())
    return [each.name for each in changed] + gone


async def names(db: asyncpg.Connection, *kinds: str) -> list[str]:
    """Of the functions, procedures or views that it holds."""
    return [name.split()[1] for name in await _read(db) if name.startswith(kinds)]


async def retired(db: asyncpg.Connection, wanted: Mapping[str, Definition]) -> list[str]:
    """The functions and views that only the previous release still uses."""
    return sorted(name for name in await _read(db) if name not in wanted)


async def drop(db: asyncpg.Connection, names: list[str]) -> None:
    """Within a transaction. One statement for each kind, since they may depend on each other."""
    for kind in ("PROCEDURE", "FUNCTION", "VIEW"):
        if listed := ", ".join(name.split()[1] for name in names if name.startswith(kind)):
            await db.execute(f"DROP {kind} IF EXISTS {listed}")
    await db.execute(f"DELETE FROM {TABLE} WHERE name = ANY ($1)", names)


def _locking(ordered: list[Definition], held: Collection[str]) -> list[Definition]:
    """Those that lock a table or a view that is in use, and those that may need one of them."""
    late: list[Definition] = []
    words: set[str] = set()
    for each in ordered:
        is_view_in_use = each.name.startswith("VIEW") and each.name in held
        if " ON " in each.name:
            late.append(each)
        elif is_view_in_use or not words.isdisjoint(re.findall(r"\w+", each.sql)):
            late.append(each)
            words.add(each.name.split()[1])
    return late


async def _read(db: asyncpg.Connection) -> dict[str, list[str]]:
    """For each name the checksums that it has had. The last is the one in force."""
    if await db.fetchval("SELECT to_regclass($1)", TABLE):
        return dict(map(tuple, await db.fetch(f"TABLE {TABLE}")))
    return {each.name: [each.checksum] for each in definitions.of_format_1()}


async def _replace(db: asyncpg.Connection, definition: Definition, *, is_new: bool) -> None:
    kind, name, *_ = definition.name.split()
    sql = definition.sql.replace("CREATE", "CREATE OR REPLACE", 1)
    if kind == "POLICY":
        sql = f"DROP {definition.name.replace(' ', ' IF EXISTS ', 1)}; {definition.sql}"
    elif kind == "FUNCTION" and not is_new:
        # Rights outlast a replacement, so they start again from those of a new function.
        reset = f"GRANT ALL ON FUNCTION {name} TO PUBLIC; REVOKE ALL ON FUNCTION {name} FROM"
        sql = f"{reset} spotter_app, spotter_deck; {sql}"
    other_arguments = StartupError(
        f"{definition.name} takes other arguments than before. Give it a new name: "
        "nodes that are still running call the old one."
    )
    try:
        await db.execute(sql)
    except (asyncpg.LockNotAvailableError, asyncpg.DeadlockDetectedError):
        raise
    except asyncpg.AmbiguousFunctionError as error:
        raise other_arguments from error
    except asyncpg.PostgresError as error:
        raise StartupError(f"{definition.name} failed, and none was applied: {error}") from error
    twins = "SELECT FROM pg_proc WHERE proname = $1 AND pronamespace = 'public'::regnamespace"
    if kind == "FUNCTION" and len(await db.fetch(twins, name)) > 1:
        raise other_arguments
