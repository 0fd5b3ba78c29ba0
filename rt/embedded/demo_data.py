"""Demo accounts, in a tenant of their own so that they are never dealt to anyone else."""

from datetime import date

from geo import grid
from handlers.accounts.passwords import hash_password
from storage.accounts import tenants, users
from storage.partners import profiles
from storage.partners.profiles import Gender, PartnerGender, Preferences
from storage.postgres import Database

TENANT = "demo"
PASSWORD = "demo-password"
PEOPLE = [
    ("Alex", Gender.FEMALE, 1994, "Chasing a 100 kg squat."),
    ("Blake", Gender.MALE, 1991, "Early mornings, heavy deadlifts."),
    ("Casey", Gender.OTHER, 1998, "Runs far, lifts a little."),
    ("Drew", Gender.MALE, 1987, "Back after a long break."),
]


async def add_demo_data(database_url: str) -> None:
    """Does nothing if the demo tenant exists."""
    password_hash = await hash_password(PASSWORD)
    database = await Database.open(database_url, 1)
    try:
        async with database.transaction(None) as db:
            if not await tenants.insert(db, TENANT, "Demo Gym"):
                return
            for step, (name, gender, born, bio) in enumerate(PEOPLE):
                username = f"demo_{name.lower()}"
                email = f"{username}@example.com"
                user_id = await users.insert(db, TENANT, username, email, f"{name} (demo)", gender)
                await users.set_password(db, user_id, password_hash)
                await users.mark_verified(db, user_id, email)
                await db.execute("SELECT set_config('spotter.caller', $1, true)", str(user_id))
                about = {"birth_date": date(born, 5, 1), "skill_level": "intermediate", "bio": bio}
                await profiles.update(db, about)
                wants = Preferences(["gym", "running"], PartnerGender.ANY, "match", 20)
                await profiles.set_preferences(db, wants)
                lat, lon = grid.snap(52.52 + step / 100, 13.40)
                await profiles.set_location(db, lat, lon, None, "Berlin")
    finally:
        await database.close()
