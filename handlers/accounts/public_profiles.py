"""Looking someone up by the short id that they shared."""

from handlers.core.call import Caller
from handlers.core.services import Services
from storage.accounts import public_profiles
from storage.accounts.public_profiles import PublicProfile
from storage.errors import Refusal


async def get(services: Services, caller: Caller, public_id: str) -> PublicProfile:
    """A block, another tenant and an unknown id all look the same."""
    if public_id.isascii() and public_id.isalnum():
        async with services.database.connection() as db:
            if profile := await public_profiles.find(db, caller.user_id, public_id):
                return profile
    raise Refusal("not_found", "No such user.", "publicId")
