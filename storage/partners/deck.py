"""Who is dealt to whom."""

from uuid import UUID

from storage.partners.profiles import Person
from storage.postgres import Connection, as_deck_reader
from storage.records import fetch_all


class Candidate(Person):
    distance_km: float


async def has_postgis_index(db: Connection) -> bool:
    return bool(await db.fetchval("SELECT to_regclass('locations_postgis')"))


def search_sql(near: str, distance_km: str) -> str:
    """`near` is an indexed test that may let in too many; `distance_km` is exact."""
    return f"""
        WITH me AS MATERIALIZED (
            SELECT * FROM profiles JOIN preferences USING (user_id) JOIN locations USING (user_id)
            JOIN (SELECT id AS user_id, tenant_id FROM users) u USING (user_id)
            WHERE user_id = $1 AND (name, birth_date, skill_level) IS NOT NULL
        )
        SELECT p.user_id AS id, p.name, years_since(p.birth_date) AS age, p.skill_level, p.photo,
            p.bio, round(away.km::numeric, 1) AS distance_km
        FROM me
        JOIN locations l ON {near}
        JOIN profiles p ON p.user_id = l.user_id
        JOIN preferences wants ON wants.user_id = l.user_id
        JOIN users u ON u.id = l.user_id,
        LATERAL (SELECT {distance_km} AS km) away
        WHERE p.user_id <> me.user_id AND u.tenant_id = me.tenant_id
            AND p.visible AND (p.name, p.birth_date, p.skill_level) IS NOT NULL
            AND wants.activities && me.activities AND wants.session_type = me.session_type
            AND me.partner_gender IN ('any', p.gender)
            AND wants.partner_gender IN ('any', me.gender)
            AND away.km <= least(me.max_distance_km, wants.max_distance_km)
            AND NOT EXISTS (SELECT FROM swipes s WHERE s.user_id = $1 AND s.target_id = p.user_id)
        ORDER BY p.skill_level <> me.skill_level, round(away.km::numeric, 3), p.user_id
        LIMIT $2
    """


async def search(db: Connection, sql: str, viewer: UUID, limit: int) -> list[Candidate]:
    async with as_deck_reader(db):
        return await fetch_all(db, Candidate, sql, viewer, limit)
