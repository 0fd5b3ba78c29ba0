"""One's own account, and other people's public profiles."""

from aiohttp import web

from handlers.accounts import own_account, public_profiles
from handlers.accounts.own_account import Updated, UpdateSelf
from handlers.core.call import Caller
from handlers.core.services import Services
from rt.http import browser
from rt.http.route import route
from storage.accounts.public_profiles import PublicProfile
from storage.accounts.users import Account
from storage.records import Record


class OneUser(Record):
    public_id: str


@route("GET", "/api/users/get", provisional=True)
@route("GET", "/api/users/me", provisional=True)
async def get_self(services: Services, caller: Caller) -> Account:
    """The caller's account."""
    return await own_account.get(services, caller)


@route("PUT", "/api/users/updateself", provisional=True)
async def update_self(
    request: web.Request, services: Services, caller: Caller, body: UpdateSelf, network: str
) -> Updated:
    """Change the account. A new password or address needs `currentPassword`, if there is one."""
    updated = await own_account.update(services, caller, body, network)
    if updated.tokens:
        updated.tokens = browser.hand_over(request, services, updated.tokens)
    return updated


@route("GET", "/api/users/{publicId}")
async def get_public_profile(services: Services, caller: Caller, path: OneUser) -> PublicProfile:
    """Someone in the caller's tenant, by the nine-character id that they shared."""
    return await public_profiles.get(services, caller, path.public_id)
