"""Signing up, in and out."""

from typing import Literal
from uuid import UUID

from aiohttp import web
from msgspec import UNSET, UnsetType
from msgspec.structs import asdict

from handlers.accounts import codes, logins, sign_in, sign_up
from handlers.accounts.codes import CodeSent, ResendCode, StartCode, VerifyCode
from handlers.accounts.logins import Device, Logins
from handlers.accounts.sign_in import SignIn
from handlers.accounts.sign_up import SignUp
from handlers.accounts.tokens import Tokens
from handlers.core.call import Caller, on_behalf_of
from handlers.core.fields import Payload
from handlers.core.services import Services
from handlers.core.transactions import read_as
from handlers.profiles.profile import get_profile
from rt.http import browser
from rt.http.credentials import device_of, proof_of, refresh_token_of
from rt.http.origins import require_allowed_origin
from rt.http.route import route
from storage.accounts.users import User
from storage.profiles.profiles import Profile
from storage.records import Record


class Said(Record):
    message: str


class Created(Said):
    user: User
    # Only with `signIn`. Null if the address has to be proved first.
    tokens: Tokens | UnsetType | None = UNSET


class RefreshOptions(Record):
    include: Literal["profile"] | None = None


class Refreshed(Tokens):
    profile: Profile | UnsetType = UNSET


class CsrfToken(Record):
    token: str


class OneLogin(Record):
    login_id: UUID


@route("POST", "/api/users/create", 201, from_app=True)
async def create_user(
    request: web.Request, services: Services, body: SignUp, network: str
) -> Created:
    """Create an account, and mail a link that verifies its address. `signIn` is also a login."""
    device = await device_of(request, services) if body.sign_in else None
    user, tokens = await sign_up.sign_up(services, body, network, device)
    created = Created("Account created.", user)
    if body.sign_in:
        created.tokens = tokens and browser.hand_over(request, services, tokens)
    return created


@route("POST", "/api/auth/login")
async def login(
    request: web.Request, services: Services, body: SignIn, device: Device, network: str
) -> Tokens:
    """Sign in with a username or address. Send a `DPoP` proof or `DPoP-Key-Binding`."""
    tokens = await sign_in.sign_in(services, body, device, network)
    return browser.hand_over(request, services, tokens)


@route("POST", "/api/auth/code/start", from_app=True)
async def start_code(services: Services, body: StartCode, network: str) -> CodeSent:
    """Mail a six-digit code to an address, whether or not it has an account."""
    return await codes.start(services, body, network)


@route("POST", "/api/auth/code/resend", from_app=True)
async def resend_code(services: Services, body: ResendCode, network: str) -> CodeSent:
    """Mail a new code in place of the last: three times at most, 30 seconds apart."""
    return await codes.resend(services, body.flow_id, network)


@route("POST", "/api/auth/code/verify")
async def verify_code(
    request: web.Request, services: Services, body: VerifyCode, device: Device
) -> Tokens:
    """Sign in with the mailed code. An address without an account gets one."""
    return browser.hand_over(request, services, await codes.verify(services, body, device))


@route("POST", "/api/auth/refresh", from_app=True)
async def refresh(request: web.Request, services: Services, query: RefreshOptions) -> Refreshed:
    """Trade the token in `x-refresh-token` or the cookie for new ones. Apps send a `DPoP` proof."""
    tokens = await logins.refresh(services, refresh_token_of(request, services), proof_of(request))
    refreshed = Refreshed(**asdict(browser.hand_over(request, services, tokens)))
    if query.include:
        user = on_behalf_of(tokens.user_id)
        refreshed.profile = await read_as(services, user, lambda call: get_profile(call, Payload()))
    return refreshed


@route("POST", "/api/auth/logout")
async def logout(request: web.Request, services: Services) -> Said:
    """End the login of the token in `x-refresh-token` or the cookie, and close its sockets."""
    if token := refresh_token_of(request, services):
        await logins.sign_out(services, token)
    elif access_token := browser.token_in(request, services, browser.ACCESS):
        # A provisional login has no refresh cookie.
        await logins.sign_out_by_access(services, access_token)
    browser.take_back(request)
    return Said("Signed out.")


@route("GET", "/api/csrf")
async def get_csrf_token(request: web.Request, services: Services) -> CsrfToken:
    """The token that a browser sends as `X-XSRF-TOKEN` with everything but a GET."""
    require_allowed_origin(request, services.settings)
    return CsrfToken(browser.csrf_token(request, services))


@route("GET", "/api/auth/logins")
async def list_logins(services: Services, caller: Caller) -> Logins:
    """The caller's logins, the most recently refreshed first. There are 100 at most."""
    return await logins.list_own(services, caller)


@route("DELETE", "/api/auth/logins", 204)
async def end_other_logins(services: Services, caller: Caller) -> None:
    """End all of the caller's logins but this one."""
    await logins.end_others(services, caller)


@route("DELETE", "/api/auth/logins/{loginId}", 204)
async def end_login(services: Services, caller: Caller, path: OneLogin) -> None:
    """End one of the caller's logins, and close its sockets."""
    await logins.end_own(services, caller, path.login_id)
