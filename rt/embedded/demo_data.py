"""Demo accounts and a gym, in a tenant of their own so that nobody else meets them."""

import secrets
from datetime import date
from typing import NamedTuple
from uuid import UUID

from geo import grid
from handlers.accounts.logins import hold_account
from handlers.accounts.passwords import DEMO_PASSWORD, hash_password
from handlers.core.call import Work
from handlers.personal_data import deletion
from rt.embedded.demo_history import add_history
from storage.accounts import tenants, users
from storage.gyms.gyms import Polygon
from storage.personal_data import deletions
from storage.postgres import Connection, Database
from storage.profiles import profiles
from storage.profiles.profiles import Gender, PartnerGender, Preferences
from storage.records import Record

TENANT = "demo"
PAIRS_KEPT = 20
# `spotter demo` checks in here. It is a made-up block of about 70 m by 110 m.
GYM = "Iron Hall (demo)"
GYM_CENTRE = 52.5205, 13.4005
GYM_OUTLINE = [[13.4, 52.52], [13.401, 52.52], [13.401, 52.521], [13.4, 52.521], [13.4, 52.52]]


class Character(NamedTuple):
    name: str
    gender: Gender
    born: int
    bio: str
    # Alex and Blake are nearest to each other, so each is the other's first card.
    lat: float
    # Their best back squat, bench press and deadlift.
    records_kg: tuple[float, float, float]


CAST = [
    Character("Alex", Gender.FEMALE, 1994, "Chasing a 100 kg squat.", 52.52, (97.5, 55, 115)),
    Character("Blake", Gender.MALE, 1991, "Early mornings, heavy pulls.", 52.53, (130, 95, 180)),
    Character("Casey", Gender.OTHER, 1998, "Runs far, lifts a little.", 52.56, (60, 45, 80)),
    Character("Drew", Gender.MALE, 1987, "Back after a long break.", 52.58, (85, 70, 110)),
]


class DemoAccount(Record):
    id: UUID
    name: str
    username: str
    password: str


async def add_demo_data(database_url: str) -> None:
    """The accounts come with the demo tenant, and the gym whenever that has none."""
    database = await Database.open(database_url, 1)
    try:
        async with database.transaction(None) as db:
            if await tenants.insert(db, TENANT, "Demo Gym"):
                password_hash = await hash_password(DEMO_PASSWORD)
                for character in CAST:
                    await _add_account(db, character, "", ["gym", "running"], password_hash)
                    await add_history(db, character.records_kg)
            await _add_gym(db)
    finally:
        await database.close()


async def _add_gym(db: Connection) -> None:
    sql = """
        INSERT INTO gyms (id, tenant_id, name, fence, lat, lon)
        SELECT gen_random_uuid(), id, $2, $3, $4, $5 FROM tenants t
        WHERE subdomain = $1 AND NOT EXISTS (SELECT FROM gyms WHERE tenant_id = t.id)
    """
    await db.execute(sql, TENANT, GYM, Polygon("Polygon", [GYM_OUTLINE]), *GYM_CENTRE)


async def add_fresh_pair(database: Database) -> list[DemoAccount]:
    """Another Alex and Blake, who have never met. The rest of the cast fills their decks."""
    password_hash, suffix = await hash_password(DEMO_PASSWORD), f"_{secrets.token_hex(4)}"
    # An activity of their own keeps them out of everyone else's deck.
    activities = [f"demo{suffix}"]
    pair = []
    async with database.transaction(None) as db:
        for character in CAST[:2]:
            pair.append(await _add_account(db, character, suffix, activities, password_hash))
            await add_history(db, character.records_kg)
        for character in CAST[2:]:
            await _add_account(db, character, suffix, activities, password_hash)
    return pair


async def delete_old_pairs(work: Work) -> None:
    """With their decks."""
    await _delete(work, "_[0-9a-f]{8}", keeping=PAIRS_KEPT * len(CAST))


async def delete_all(work: Work) -> int:
    return await _delete(work, "(_[0-9a-f]{8})?", keeping=0)


async def _delete(work: Work, suffix: str, keeping: int) -> int:
    """The worker erases them within the hour."""
    old = await work.db.fetch(
        """
        SELECT u.id FROM users u JOIN tenants t ON t.id = u.tenant_id
        WHERE t.subdomain = $1 AND u.username ~ $2 AND u.status <> 'deleted'
        ORDER BY u.created_at DESC OFFSET $3
        """,
        TENANT,
        f"^demo_({'|'.join(who.name.lower() for who in CAST)}){suffix}$",
        keeping,
    )
    for (user_id,) in old:
        await deletion.delete(work, await hold_account(work, user_id), notify=False)
        await deletions.make_due(work.db, user_id)
    return len(old)


async def _add_account(
    db: Connection, who: Character, suffix: str, activities: list[str], password_hash: str
) -> DemoAccount:
    """The new user is the transaction's caller from here on."""
    username = f"demo_{who.name.lower()}{suffix}"
    email = f"{username}@example.com"
    user_id = await users.insert(db, TENANT, username, email, f"{who.name} (demo)", who.gender)
    await users.set_password(db, user_id, password_hash)
    await users.mark_verified(db, user_id, email)
    await db.execute("SELECT set_config('spotter.caller', $1, true)", str(user_id))
    about = {"birth_date": date(who.born, 5, 1), "skill_level": "intermediate", "bio": who.bio}
    await profiles.update(db, about)
    await profiles.set_preferences(db, Preferences(activities, PartnerGender.ANY, "match", 20))
    await profiles.set_location(db, *grid.snap(who.lat, 13.40), None, "Berlin")
    return DemoAccount(user_id, who.name, username, DEMO_PASSWORD)
