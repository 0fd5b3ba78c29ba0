"""Who is dealt to whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from storage.postgres import Connection
from storage.profiles.profiles import PERSON_COLUMNS, Gender, Person, SkillLevel
from storage.records import Record, fetch_all, fetch_one

# The pools that a search visits are not known when it is planned, so the planner could only guess.
# This leaves it one way: the index, nearest first, with a plan that is made once.
PLANNER_SETTINGS = """
    SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; SET LOCAL jit = off;
    SET LOCAL plan_cache_mode = force_generic_plan
"""


class Candidate(Person):
    distance_km: float


class Seeker(Record):
    tenant_id: UUID
    gender: Gender
    skill_level: SkillLevel
    activities: list[str]
    partner_gender: str
    session_type: str
    max_distance_km: float
    lat: float
    lon: float


@dataclass(frozen=True)
class Expressions:
    """What a back end supplies. `e.point` is an entry's point, and `me.point` the seeker's."""

    # From $1 and $2.
    seeker_point: str
    # An indexed test for lying within `bound.metres`. It may let in too many.
    within: str
    # An indexed order, in about metres, that rises with the distance.
    nearness: str
    # The exact distance in metres, from `near.nearness`.
    metres: str


async def has_postgis_index(db: Connection) -> bool:
    return bool(await db.fetchval("SELECT to_regclass('deck_entries_postgis')"))


async def seeker(db: Connection) -> Seeker:
    """The caller, who must have all of it."""
    return await fetch_one(
        db,
        Seeker,
        """
        SELECT *, caller_tenant() AS tenant_id
        FROM profiles JOIN preferences USING (user_id) JOIN locations USING (user_id)
        WHERE user_id = caller()
        """,
    )


def search_sql(geo: Expressions) -> str:
    """Walks the pools that suit the seeker, carrying the nearest people found so far.

    Once those fill the deck, later pools are searched only as far as the last of them.
    """
    return f"""
        WITH RECURSIVE me AS MATERIALIZED (
            SELECT {geo.seeker_point} AS point
        ), pools AS MATERIALIZED (
            SELECT array_agg(reach_km) AS reaches, array_agg(
                deck_pool($4, activity, $5, skill, gender, partner_gender, reach_km)
            ) AS ids
            FROM (
                SELECT * FROM unnest($6::text[]) activity, unnest($7::text[]) skill,
                    unnest($8::text[]) gender, unnest(ARRAY['any', $9]) partner_gender,
                    unnest(deck_reaches()) reach_km
                -- The fullest pools first, as far as that can be told.
                ORDER BY partner_gender <> 'any', gender NOT IN ('male', 'female'), reach_km
            ) suitable
        ), walk (step, ids, distances) AS (
            SELECT 0, NULL::uuid[], NULL::integer[]
            UNION ALL
            SELECT step + 1, best.ids, best.distances
            FROM walk, me, pools, LATERAL (
                SELECT least($3::float8 * 1000, reaches[step + 1] * 1000, distances[$11] + 1)
                    AS metres
            ) bound, LATERAL (
                SELECT array_agg(id) AS ids, array_agg(distance) AS distances FROM (
                    SELECT * FROM unnest(walk.ids, walk.distances) found (id, distance)
                    UNION
                    SELECT user_id, round({geo.metres})::integer
                    FROM ({_nearest_in_pool(geo)}) near WHERE nearer < $11
                    ORDER BY distance, id LIMIT $11
                ) merged
            ) best
            WHERE step < cardinality(pools.ids)
        )
        SELECT person.*, round(found.distance / 1000.0, 1) AS distance_km
        FROM walk, pools, unnest(walk.ids, walk.distances) found (target, distance), LATERAL (
            SELECT {PERSON_COLUMNS} FROM profiles JOIN users ON id = user_id
            -- A pool is a hash, so the tenant's border is not left to it.
            WHERE user_id = found.target AND tenant_id = $4 LIMIT 1
        ) person
        WHERE step = cardinality(pools.ids)
        ORDER BY found.distance, found.target
    """


def _nearest_in_pool(geo: Expressions) -> str:
    # A LIMIT could cut through people who are equally far. `nearer` counts only those who are
    # clearly nearer, and Postgres ends the scan once a condition on such a count has failed.
    metres = geo.metres.replace("near.nearness", f"({geo.nearness})")
    return f"""
        SELECT e.user_id, {geo.nearness} AS nearness, count(*) OVER (
            ORDER BY {geo.nearness} RANGE BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING
        ) AS nearer
        FROM deck_entries e
        WHERE e.pool = pools.ids[step + 1] AND {geo.within} AND e.active_on >= $10
            AND e.user_id NOT IN (
                SELECT caller()
                UNION ALL SELECT target_id FROM swipes WHERE user_id = caller()
                UNION ALL SELECT blocked_id FROM blocks WHERE user_id = caller()
                UNION ALL SELECT user_id FROM blocks WHERE blocked_id = caller()
            )
            AND {metres} <= least(bound.metres, e.max_distance_km * 1000)
    """


def search_arguments(
    me: Seeker, skills: Sequence[SkillLevel], active_since: date, limit: int
) -> tuple[object, ...]:
    genders = list(Gender) if me.partner_gender == "any" else [me.partner_gender]
    where = me.lat, me.lon, me.max_distance_km
    who = me.tenant_id, me.session_type, me.activities, skills, genders, me.gender
    return *where, *who, active_since, limit


async def search(db: Connection, sql: str, arguments: Sequence[object]) -> list[Candidate]:
    """Run it as the deck's reader, after PLANNER_SETTINGS."""
    return await fetch_all(db, Candidate, sql, *arguments)
