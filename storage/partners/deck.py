"""Who is dealt to whom."""

import hashlib
from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache
from itertools import product
from typing import NamedTuple
from uuid import UUID

from asyncpg import Range

from storage.postgres import Connection
from storage.profiles.profiles import PERSON_COLUMNS, Gender, Person, SkillLevel
from storage.records import Record, fetch_all, fetch_optional

# The pools that a search visits are not known when it is planned, so the planner could only guess.
# This leaves it one way: the index, with a plan that is made once.
_AS_READER = """
    SET LOCAL ROLE spotter_deck; SET LOCAL plan_cache_mode = force_generic_plan;
    SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; SET LOCAL jit = off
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
    age: int
    # The birth dates that fit their age range, where it has that bound.
    born_after: date | None
    born_by: date | None
    # The classes by which pools are divided.
    reaches_km: list[int]


class Ring(NamedTuple):
    """The people further than `inner` metres and no further than `outer`, and a box round them."""

    inner: int
    outer: int
    south: float
    north: float
    west: float
    east: float


async def postgis_schema(db: Connection) -> str | None:
    """Quoted. None if PostGIS is not there, or the deck's role may not use it."""
    schema: str | None = await db.fetchval("""
        SELECT extnamespace::regnamespace::text FROM pg_extension
        WHERE extname = 'postgis' AND has_schema_privilege('spotter_deck', extnamespace, 'USAGE')
            AND NOT EXISTS (
                SELECT FROM pg_proc WHERE proname = 'st_distance' AND pronamespace = extnamespace
                    AND NOT has_function_privilege('spotter_deck', oid, 'EXECUTE')
            )
    """)
    return schema


async def become_reader(db: Connection, postgis_schema: str | None) -> None:
    """The rest of the caller's transaction sees everyone's snapped location, and little else."""
    path = f"SET LOCAL search_path = public, {postgis_schema};" if postgis_schema else ""
    await db.execute(path + _AS_READER)


async def seeker(db: Connection) -> Seeker | None:
    """The caller, if their profile has all that the deck needs."""
    return await fetch_optional(
        db,
        Seeker,
        """
        SELECT gender, skill_level, preferences.*, lat, lon, years_since(birth_date) AS age,
            (today - (max_age + 1) * interval '1 year')::date AS born_after,
            -- Nobody shows as under 18: see years_since().
            (today - nullif(min_age, 18) * interval '1 year')::date AS born_by,
            caller_tenant() AS tenant_id, deck_reaches() AS reaches_km
        FROM profiles JOIN preferences USING (user_id) JOIN locations USING (user_id)
            LEFT JOIN age_ranges USING (user_id), date(now() AT TIME ZONE 'UTC') today
        WHERE user_id = caller() AND (name, birth_date, skill_level) IS NOT NULL
        """,
    )


async def has_passed_anyone(db: Connection, before: datetime) -> bool:
    sql = """
        SELECT true FROM swipes WHERE user_id = caller() AND decision = 'no' AND created_at < $1
        LIMIT 1
    """
    return bool(await db.fetchval(sql, before))


def search_sql(metres: str, *, second_look: bool) -> str:
    """Goes outwards ring by ring through the pools that suit the seeker, until the deck is full.

    It does so for each tier of skill in turn. `metres` is the distance of `lat` and `lon` from
    the seeker's, which are $1 and $2. A `second_look` also finds those who were passed over
    before $18. It is a statement of its own, so that the first reads only the keys of swipes.
    """
    decided = "SELECT target_id FROM swipes WHERE user_id = caller()"
    if second_look:
        decided += " AND (decision = 'yes' OR created_at >= $18)"
    return f"""
        SELECT person.*, round(distance / 1000.0, 1) AS distance_km
        FROM (
            SELECT tier, found.* FROM unnest(
                $8::integer[], $9::integer[], $10::float8[], $11::float8[], $12::float8[],
                $13::float8[], $14::integer[], $15::integer[]
            ) ring (inner_m, outer_m, south, north, west, east, tier, last_pool), LATERAL (
                SELECT DISTINCT user_id AS target, round(metres)::integer AS distance
                FROM ({_in_box(metres, decided)}) near
                WHERE round(metres) > inner_m AND round(metres) <= outer_m
                    AND metres <= least($3::float8, max_distance_km) * 1000
                ORDER BY distance, target
            ) found
            LIMIT $6
        ) nearest, LATERAL (
            SELECT {PERSON_COLUMNS} FROM profiles JOIN users ON id = user_id
            -- A pool is a hash, so the tenant's border is not left to it.
            WHERE user_id = target AND tenant_id = $4 LIMIT 1
        ) person
        ORDER BY tier, distance, target
    """


def _in_box(metres: str, decided: str) -> str:
    # OFFSET keeps the distance from being worked out again wherever it is used.
    return f"""
        SELECT user_id, max_distance_km, {metres} AS metres FROM deck_entries entry
        WHERE pool = ANY (($7::bigint[])[tier + 1:last_pool])
            AND lat BETWEEN south AND north AND lon BETWEEN west AND east
            AND active_on >= $5 AND max_distance_km * 1000 > inner_m
            AND $16::smallint BETWEEN min_age AND max_age
            -- An entry that format 1 made has no birth date until it is next refreshed.
            AND ($17::daterange IS NULL OR $17 @> coalesce(
                birth_date, (SELECT birth_date FROM profiles WHERE user_id = entry.user_id)
            ))
            AND user_id NOT IN (
                SELECT caller()
                UNION ALL {decided}
                UNION ALL SELECT blocked_id FROM blocks WHERE user_id = caller()
                UNION ALL SELECT user_id FROM blocks WHERE blocked_id = caller()
            )
        OFFSET 0
    """


async def search(
    db: Connection,
    sql: str,
    me: Seeker,
    rings: Sequence[Ring],
    tiers: Sequence[Sequence[SkillLevel]],
    active_since: date,
    limit: int,
    passed_before: datetime | None = None,
) -> list[Candidate]:
    """Run it after `become_reader`. `passed_before` goes with the statement for a second look."""
    genders = list(Gender) if me.partner_gender == "any" else [me.partner_gender]
    # Those who go furthest come first, so that an outer ring can leave out the rest.
    reaches = sorted(me.reaches_km, reverse=True)
    pools: list[int] = []
    steps = []
    for skills in tiers:
        traits = [str(me.tenant_id)], me.activities, [me.session_type], skills, genders
        kinds = [" ".join(kind) for kind in product(*traits, ["any", me.gender])]
        tier = len(pools)  # A tier is known by where its pools begin.
        pools += (_pool(kind, reach) for reach in reaches for kind in kinds)
        for ring in rings:
            count = len(kinds) * sum(km * 1000 > ring.inner for km in reaches)
            steps.append((*ring, tier, tier + count))
    who = me.lat, me.lon, me.max_distance_km, me.tenant_id, active_since
    where = pools, *zip(*steps, strict=True)
    born = Range(me.born_after, me.born_by, lower_inc=False, upper_inc=True)
    ages = me.age, born if me.born_after or me.born_by else None
    second_look = [passed_before] if passed_before else []
    return await fetch_all(db, Candidate, sql, *who, limit, *where, *ages, *second_look)


@lru_cache(maxsize=16_384)
def _pool(kind: str, reach_km: int) -> int:
    """As deck_pool() in SQL, where hundreds of these would take longer than the search."""
    digest = hashlib.md5(f"{kind} {reach_km}".encode(), usedforsecurity=False).digest()
    return int.from_bytes(digest[:8], signed=True)
