"""Google and Apple."""

from aiohttp import web

from handlers.accounts import providers
from handlers.accounts.logins import Device
from handlers.accounts.providers import AppleToken, GoogleToken, LinkApple, LinkGoogle
from handlers.accounts.tokens import Tokens
from handlers.core.call import Caller
from handlers.core.services import Services
from rt.http import browser
from rt.http.route import route
from storage.accounts.users import Account, Provider
from storage.records import Record


class OneProvider(Record):
    provider: Provider


@route("POST", "/api/oauth/google")
async def sign_in_with_google(
    request: web.Request, services: Services, body: GoogleToken, device: Device
) -> Tokens:
    """Sign in or up with Google's ID token. With `missingFields`, the login is provisional."""
    return browser.hand_over(request, services, await providers.sign_in(services, body, device))


@route("POST", "/api/oauth/apple")
async def sign_in_with_apple(
    request: web.Request, services: Services, body: AppleToken, device: Device
) -> Tokens:
    """Sign in or up with Apple's ID token. With `missingFields`, the login is provisional."""
    return browser.hand_over(request, services, await providers.sign_in(services, body, device))


@route("POST", "/api/oauth/proceedauth", provisional=True)
async def proceed(request: web.Request, services: Services, caller: Caller) -> Tokens:
    """Trade a provisional login for a full one, once `updateself` has the missing fields."""
    return browser.hand_over(request, services, await providers.proceed(services, caller))


@route("POST", "/api/oauth/google/link")
async def link_google(
    services: Services, caller: Caller, body: LinkGoogle, network: str
) -> Account:
    """Add Google to the caller's ways of signing in, whatever its address."""
    return await providers.link(services, caller, body, network)


@route("POST", "/api/oauth/apple/link")
async def link_apple(services: Services, caller: Caller, body: LinkApple, network: str) -> Account:
    """Add Apple to the caller's ways of signing in, whatever its address."""
    return await providers.link(services, caller, body, network)


@route("DELETE", "/api/oauth/{provider}/link")
async def unlink(services: Services, caller: Caller, path: OneProvider) -> Account:
    """Remove Google or Apple, unless it is the caller's only way of signing in."""
    return await providers.unlink(services, caller, path.provider)
