"""The catalogue in the database: what is shipped, with the operator's corrections over it."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any
from uuid import UUID

import msgspec

from storage import jobs
from storage.catalogue import shipped
from storage.catalogue.shipped import Entry
from storage.postgres import Connection
from storage.records import fetch_all, to_json
from storage.schema.migrations import bundled
from storage.training.exercises import Exercise

# Fields of an Entry, as in JSON. Among its `names`, "en" renames the exercise.
Corrections = dict[str, Any]

_FIRST_CATALOGUE = "0009_exercises.sql"
_GUIDE = {"description", "instructions", "videoUrl", "thumbnailUrl", "retired"}


class Translated(Exercise, kw_only=True):
    # By language.
    names: dict[str, str]

    def plain(self) -> Exercise:
        return Exercise(*(getattr(self, name) for name in Exercise.__struct_fields__))


class Stored(Entry, kw_only=True):
    id: UUID
    # None until store() has seen it.
    first_name: str | None
    corrections: Corrections | None


async def version(db: Connection) -> UUID:
    found: UUID = await db.fetchval("TABLE catalogue_version")
    return found


async def translated(db: Connection) -> list[Translated]:
    """By name, with those that are retired."""
    sql = """
        SELECT e.*, deleted_at IS NOT NULL AS deleted, coalesce(requires, '{}') AS requires,
            coalesce(names, '{}') AS names
        FROM exercises e LEFT JOIN catalogue_details ON exercise_id = id
        WHERE owner_id IS NULL ORDER BY lower(name), id
    """
    return await fetch_all(db, Translated, sql)


async def stored(db: Connection) -> list[Stored]:
    sql = """
        SELECT id, name, muscles, equipment, measure, aliases, description, instructions, video_url,
            thumbnail_url, deleted_at IS NOT NULL AS retired, first_name, corrections
        FROM exercises LEFT JOIN catalogue_details ON exercise_id = id
        WHERE owner_id IS NULL ORDER BY lower(name)
    """
    return await fetch_all(db, Stored, sql)


def is_shipped(name: str) -> bool:
    return any(entry.name.lower() == name.lower() for entry in shipped.entries())


async def lock(db: Connection) -> None:
    """Until the commit. This and store() need the owner's rights."""
    await db.execute("SELECT FROM catalogue_version FOR UPDATE")


async def store(db: Connection, said: Mapping[str, Corrections] | None = None) -> None:
    """Within a transaction. `said` has new corrections by first name, also of new exercises."""
    await lock(db)
    rows = {(row.first_name or row.name).lower(): row for row in await stored(db)}
    ours = {entry.name.lower(): entry for entry in shipped.entries()}
    # An operator may have renamed an exercise to what a later release ships.
    taken = {row.name.lower() for row in rows.values()}
    wanted = {key: (entry.name, Corrections()) for key, entry in ours.items() if key not in taken}
    wanted |= {key: (row.first_name or row.name, _corrections(row)) for key, row in rows.items()}
    for name, corrections in (said or {}).items():
        first_name, _ = wanted.get(name.lower(), (name, None))
        wanted[name.lower()] = first_name, corrections

    given = []
    for key, (first_name, corrections) in wanted.items():
        row = rows.get(key)
        entry = _corrected(first_name, ours.get(key), corrections, row)
        details = {
            "id": row and row.id,
            "firstName": first_name,
            "corrections": corrections or None,
        }
        given.append(msgspec.to_builtins(entry) | details)
        if row and row.measure != entry.measure:
            changed = to_json({"exerciseId": row.id}).encode()
            await jobs.enqueue(db, "exercise:rebuildRecords", changed, timedelta(0), None, 0)
    await db.execute(_STORE, given)


def _corrections(row: Stored) -> Corrections:
    """A row of format 1 says by itself what its operator has added or changed."""
    if row.first_name:
        return row.corrections or {}
    [first] = (migration.sql for migration in bundled() if migration.name == _FIRST_CATALOGUE)
    is_ours = "\n    ('{}', ".format(row.name.replace("'", "''")) in first
    fields = _GUIDE if is_ours else _GUIDE | {"muscles", "equipment", "measure", "aliases"}
    return {
        key: value for key, value in msgspec.to_builtins(row).items() if value and key in fields
    }


def _corrected(
    name: str, ours: Entry | None, corrections: Corrections, row: Stored | None
) -> Entry:
    if not ours and row and "muscles" not in corrections:
        # It is no longer shipped, and stays for the sets that name it.
        ours = msgspec.structs.replace(row, retired=True)
    fields = msgspec.to_builtins(ours or {}) | corrections
    names = (ours.names if ours else {}) | corrections.get("names", {})
    entry = msgspec.convert(fields | {"name": names.pop("en", name), "names": names}, Entry)
    if entry.name != name:
        entry.aliases = [name, *(alias for alias in entry.aliases if alias != name)]
    if "requires" not in corrections and entry.equipment != (ours and ours.equipment):
        entry.requires = shipped.pieces(entry.equipment)
    return entry


# Only what differs is written, and only then do nodes read the catalogue afresh.
_STORE = """
    WITH wanted AS (
        SELECT coalesce(id, catalogue_id("firstName")) AS its_id, *
        FROM jsonb_to_recordset($1) AS given (
            id uuid, "firstName" text, name text, muscles text[], equipment text, measure text,
            aliases text[], requires text[], names jsonb, description text, instructions text,
            "videoUrl" text, "thumbnailUrl" text, retired boolean, corrections jsonb
        )
    ), stored AS (
        INSERT INTO exercises AS e (
            id, name, aliases, muscles, equipment, measure, description, instructions, video_url,
            thumbnail_url, deleted_at
        )
        SELECT its_id, name, aliases, muscles, equipment, measure, description, instructions,
            "videoUrl", "thumbnailUrl", CASE WHEN retired THEN coalesce(
                (SELECT deleted_at FROM exercises WHERE id = its_id), now()
            ) END
        FROM wanted
        ON CONFLICT (id) DO UPDATE SET name = excluded.name, aliases = excluded.aliases,
            muscles = excluded.muscles, equipment = excluded.equipment, measure = excluded.measure,
            description = excluded.description, instructions = excluded.instructions,
            video_url = excluded.video_url, thumbnail_url = excluded.thumbnail_url,
            deleted_at = excluded.deleted_at
        WHERE e IS DISTINCT FROM excluded RETURNING 1
    ), detailed AS (
        INSERT INTO catalogue_details AS d
        SELECT its_id, "firstName", requires, names, corrections FROM wanted
        ON CONFLICT (exercise_id) DO UPDATE
        SET requires = excluded.requires, names = excluded.names, corrections = excluded.corrections
        WHERE d IS DISTINCT FROM excluded RETURNING 1
    )
    UPDATE catalogue_version SET version = gen_random_uuid()
    WHERE EXISTS (TABLE stored) OR EXISTS (TABLE detailed)
"""
