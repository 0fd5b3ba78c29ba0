"""The plan of splits. What leaves it is deactivated, and keeps its id if it comes back."""

from collections.abc import Collection, Mapping
from datetime import datetime
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional
from storage.training.targets import Progression, Target, fitted


class PlannedExercise(Record):
    exercise_id: UUID
    # The target reps of each set.
    sets: list[int]
    rest_s: int | None = None
    superset_group: int | None = None
    notes: str | None = None
    # One for each set.
    targets: list[Target] | None = None
    progression: Progression | None = None

    def __post_init__(self) -> None:
        # A node of format 1 changes `sets` alone.
        self.targets = fitted(self.targets, self.sets) if self.targets else None

    def each_target(self) -> list[Target]:
        return self.targets or [Target(reps or None) for reps in self.sets]

    def as_planned(self) -> "PlannedExercise":
        """Without what a subclass adds."""
        return PlannedExercise(*(getattr(self, name) for name in PlannedExercise.__struct_fields__))


class StoredEntry(PlannedExercise, kw_only=True):
    id: UUID
    split_id: UUID
    # Whether it and its split are in the plan now.
    is_current: bool


class PlanEntry(PlannedExercise, kw_only=True):
    id: UUID
    name: str
    muscles: list[str]


class Split(Record):
    id: UUID
    name: str
    exercises: list[PlanEntry]


class Plan(Record):
    id: UUID
    name: str | None
    updated_at: datetime
    splits: list[Split]


class SplitName(Record):
    id: UUID
    name: str


class Routine(Record):
    """What a workout can start from."""

    name: str
    exercises: list[PlannedExercise]


_TARGETS = "LATERAL (SELECT * FROM plan_targets WHERE entry_id = p.id LIMIT 1) t"
_ENTRIES = f"""
    ARRAY(
        SELECT json_build_object(
            'id', p.id, 'exerciseId', e.id, 'name', e.name, 'muscles', e.muscles,
            'sets', p.sets, 'restS', p.rest_s, 'supersetGroup', p.superset_group, 'notes', p.notes,
            'targets', t.targets, 'progression', t.progression
        )
        FROM plan_entries p LEFT JOIN {_TARGETS} ON true, LATERAL (
            SELECT id, (as_seen(e)).name, muscles FROM exercises e WHERE id = p.exercise_id LIMIT 1
        ) e
        WHERE p.user_id = s.user_id AND p.split_id = s.id AND p.is_active ORDER BY p.position
    )
"""


async def active(db: Connection, user_id: UUID) -> Plan | None:
    return await fetch_optional(
        db,
        Plan,
        f"""
        SELECT id, name, updated_at, to_json(ARRAY(
            SELECT json_build_object('id', s.id, 'name', s.name, 'exercises', {_ENTRIES})
            FROM splits s WHERE s.user_id = $1 AND s.is_active ORDER BY s.position
        )) splits
        FROM plans WHERE user_id = $1 AND is_active
        """,
        user_id,
    )


async def own_split(db: Connection, split_id: UUID) -> Routine | None:
    """A removed split is found too, as it last was."""
    sql = f"""
        SELECT name, to_json({_ENTRIES}) exercises FROM splits s
        WHERE id = $1 AND user_id = caller()
    """
    return await fetch_optional(db, Routine, sql, split_id)


async def splits_named(db: Connection, names: Collection[str]) -> list[SplitName]:
    """The caller's, active ones first."""
    sql = """
        SELECT id, name FROM splits WHERE user_id = caller() AND name = ANY ($1)
        ORDER BY is_active DESC, id
    """
    return await fetch_all(db, SplitName, sql, names)


async def stored_entries(db: Connection, split_ids: Collection[UUID]) -> list[StoredEntry]:
    """Those of the caller's plan, then whatever else these splits have had."""
    sql = f"""
        SELECT p.*, t.targets, t.progression, p.is_active AND s.is_active AS is_current
        FROM splits s JOIN plan_entries p ON (p.user_id, p.split_id) = (s.user_id, s.id)
        LEFT JOIN {_TARGETS} ON true
        WHERE s.user_id = caller() AND (s.id = ANY ($1) OR s.is_active AND p.is_active)
        ORDER BY p.is_active DESC, s.position, p.position, p.id
    """
    return await fetch_all(db, StoredEntry, sql, split_ids)


async def count_splits(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM splits WHERE user_id = caller()"))


async def reset(db: Connection, name: str | None) -> None:
    """Leaves the caller with an active plan that has no active split."""
    await db.execute(
        """
        INSERT INTO plans (user_id, name) VALUES (caller(), $1)
        ON CONFLICT (user_id) DO UPDATE SET name = $1, is_active = true, updated_at = now()
        """,
        name,
    )
    await db.execute("UPDATE splits SET is_active = false WHERE user_id = caller() AND is_active")


async def put_split(
    db: Connection,
    split_id: UUID,
    name: str,
    position: int,
    entries: Mapping[UUID, PlannedExercise],
) -> bool:
    """`entries` are in order, by their ids. False if the split's id is someone else's."""
    await db.execute(
        "INSERT INTO splits VALUES ($1, caller(), $2, $3) ON CONFLICT DO NOTHING",
        split_id,
        name,
        position,
    )
    sql = """
        UPDATE splits SET name = $2, position = $3, is_active = true
        WHERE id = $1 AND user_id = caller() RETURNING true
    """
    if not await db.fetchval(sql, split_id, name, position):
        return False
    await db.execute(
        "UPDATE plan_entries SET is_active = false WHERE user_id = caller() AND split_id = $1",
        split_id,
    )
    await db.executemany(
        """
        INSERT INTO plan_entries (
            id, user_id, split_id, exercise_id, position, sets, rest_s, superset_group, notes
        )
        VALUES ($1, caller(), $2, $3, $4, $5, $6, $7, $8)
        ON CONFLICT (id) DO UPDATE
        SET position = $4, sets = $5, rest_s = $6, superset_group = $7, notes = $8, is_active = true
        """,
        [
            (key, split_id, e.exercise_id, place, e.sets, e.rest_s, e.superset_group, e.notes)
            for place, (key, e) in enumerate(entries.items())
        ],
    )
    await db.executemany(
        """
        INSERT INTO plan_targets (entry_id, targets, progression) VALUES ($1, $2, $3)
        ON CONFLICT (entry_id) DO UPDATE SET targets = $2, progression = $3
        """,
        [(key, entry.targets, entry.progression) for key, entry in entries.items()],
    )
    return True


async def deactivate(db: Connection) -> bool:
    """False if the caller has no plan."""
    await db.execute("UPDATE splits SET is_active = false WHERE user_id = caller() AND is_active")
    sql = "UPDATE plans SET is_active = false WHERE user_id = caller() AND is_active RETURNING true"
    return bool(await db.fetchval(sql))
