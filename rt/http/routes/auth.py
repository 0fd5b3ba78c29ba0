"""Signing up, in and out."""

from aiohttp import web

from handlers.accounts import logins, sign_up
from handlers.accounts.logins import SignIn
from handlers.accounts.sign_up import SignUp
from handlers.accounts.tokens import Tokens
from handlers.core.services import Services
from rt.http.pages import notice
from rt.http.route import proof_of, route
from storage.accounts.users import User
from storage.records import Record


class Said(Record):
    message: str


class Created(Said):
    user: User


class LinkToken(Record):
    token: str = ""


@route("POST", "/api/users/create", 201)
async def create_user(services: Services, body: SignUp) -> Created:
    """Create an account, and mail a link that verifies its address."""
    return Created("Account created.", await sign_up.sign_up(services, body))


@route("GET", "/api/auth/verify")
async def verify(services: Services, query: LinkToken) -> web.Response:
    """The page behind the link in the verification mail."""
    match await sign_up.verify_address(services, query.token):
        case "verified":
            return notice("Address verified", "You can go back to the app and sign in.")
        case "already_verified":
            return notice("Already verified", "This address is already verified. You can sign in.")
        case "invalid":
            return notice("This link is invalid or has expired", "Ask the app for a new one.", 401)


@route("POST", "/api/auth/login")
async def login(request: web.Request, services: Services, body: SignIn) -> Tokens:
    """Sign in with a username or address. Send a `DPoP` proof or `DPoP-Key-Binding`."""
    binding = request.headers.get("DPoP-Key-Binding")
    key = await logins.key_to_bind(services, proof_of(request), binding)
    return await logins.sign_in(services, body, key)


@route("POST", "/api/auth/refresh")
async def refresh(request: web.Request, services: Services) -> Tokens:
    """Trade the token in `x-refresh-token` for new ones. Send a `DPoP` proof."""
    return await logins.refresh(services, _refresh_token(request), proof_of(request))


@route("POST", "/api/auth/logout")
async def logout(request: web.Request, services: Services) -> Said:
    """End the login of the token in `x-refresh-token`, and close its sockets."""
    await logins.sign_out(services, _refresh_token(request))
    return Said("Signed out.")


def _refresh_token(request: web.Request) -> str:
    # Apps put "DPoP " or "Bearer " in front, or nothing.
    return request.headers.get("x-refresh-token", "").strip().rpartition(" ")[2]
