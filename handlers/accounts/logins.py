"""The life of a login: sign in, prove, refresh, end."""

import re
from datetime import timedelta
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.accounts import dpop, tokens
from handlers.accounts.dpop import ProofRequest
from handlers.accounts.passwords import verify_password
from handlers.accounts.tokens import Tokens, invalid_token
from handlers.core.call import Caller, Work
from handlers.core.declare import signal
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from rooms.messages import Dismissal
from rooms.names import user_room
from storage.accounts import logins, users
from storage.accounts.logins import Login
from storage.errors import Refusal
from storage.records import Record, to_json

# How long a login without a key accepts the refresh token that it has just replaced.
KEYLESS_GRACE = timedelta(seconds=60)


class LoginEnded(Record):
    reason: str


LOGIN_ENDED = signal("login:ended", LoginEnded, "The login is over, and the socket closes.")


class SignIn(Record):
    identifier: Annotated[str, Meta(min_length=1, max_length=320)]
    password: Annotated[str, Meta(min_length=1, max_length=256)]


async def key_to_bind(services: Services, request: ProofRequest, binding: str | None) -> str | None:
    """The key that a new login belongs to: proven by a proof, or named by its thumbprint."""
    if not services.settings.dpop_enabled:
        return None
    if request.proofs:
        key = await dpop.verify(services, request, access_token=None)
        if binding not in (None, key):
            raise Refusal("invalid", "The proof is by another key.", "DPoP-Key-Binding")
        return key
    if binding is None or not re.fullmatch(r"[A-Za-z0-9_-]{43}", binding):
        message = "Send a DPoP proof, or the key's thumbprint as DPoP-Key-Binding."
        raise Refusal("invalid", message, "DPoP-Key-Binding")
    return binding


async def sign_in(services: Services, request: SignIn, key: str | None) -> Tokens:
    async with services.database.connection() as db:
        account = await users.credentials(db, request.identifier.strip().lower())
    matches = await verify_password(request.password, account.password_hash if account else None)
    if not account or not matches:
        raise Refusal("unauthenticated", "Wrong username, address or password.")
    if services.settings.require_verified_email and not account.is_verified:
        raise Refusal("unauthenticated", "Verify your address first: open the link that we mailed.")
    return await write_as_system(services, lambda work: begin_login(work, account.user_id, key))


async def begin_login(work: Work, user_id: UUID, key: str | None) -> Tokens:
    """Every way of signing in ends here."""
    return tokens.issue(work.services, await logins.insert(work.db, user_id, key))


async def authenticate(services: Services, authorization: str, request: ProofRequest) -> Caller:
    """Checks the token, the proof, and that the login is still alive."""
    scheme, _, token = authorization.strip().partition(" ")
    scheme, token = scheme.lower(), token.strip()
    if scheme not in ("dpop", "bearer") or not token:
        raise Refusal("unauthenticated", "Sign in, and send the access token in Authorization.")
    caller, key = tokens.read_access_token(services, token)
    if services.settings.dpop_enabled and key:
        if scheme != "dpop":
            raise invalid_token("This token is bound to a key: send it as DPoP, not as Bearer.")
        if await dpop.verify(services, request, token) != key:
            raise invalid_token("The proof is not by the key that this token is bound to.")
    async with services.database.connection() as db:
        if await logins.get_alive(db, caller.login_id) is None:
            raise invalid_token("This login has ended. Sign in again.")
    return caller


async def refresh(services: Services, token: str, request: ProofRequest) -> Tokens:
    login, generation = await _login_of(services, token)
    if login is None:
        raise invalid_token("The refresh token is invalid, or its login has ended.")
    is_bound = services.settings.dpop_enabled and login.key_thumbprint is not None
    if is_bound and await dpop.verify(services, request, None) != login.key_thumbprint:
        raise invalid_token("The proof is not by the key that this login is bound to.")

    async with services.database.connection() as db:
        if rotated := await logins.rotate(db, login.id, generation):
            return tokens.issue(services, rotated)
        current = await logins.get_alive(db, login.id)
    # Phones lose answers and refresh twice at once, so the token just replaced still counts.
    just_replaced = current is not None and current.generation == generation + 1
    if current and just_replaced and (is_bound or current.since_refresh <= KEYLESS_GRACE):
        return tokens.issue(services, current)
    if not is_bound:
        # Without a key, an old token may be a stolen one.
        await _end(services, login, "token_reused")
    raise invalid_token("This refresh token has been replaced.")


async def sign_out(services: Services, token: str) -> None:
    """A token that stands for no login needs no signing out."""
    login, _ = await _login_of(services, token)
    if login:
        await _end(services, login, "logout")


async def end_logins(work: Work, user_id: UUID, reason: str, only: UUID | None = None) -> None:
    """Ends one login or all of a user's, and closes their sockets on every node."""
    if ended := await logins.end(work.db, user_id, reason, only):
        data = to_json(LoginEnded(reason))
        work.publish_on_commit(Dismissal(user_room(user_id), LOGIN_ENDED.name, data, ended))


async def _end(services: Services, login: Login, reason: str) -> None:
    await write_as_system(services, lambda work: end_logins(work, login.user_id, reason, login.id))


async def _login_of(services: Services, token: str) -> tuple[Login | None, int]:
    if not (named := tokens.read_refresh_token(services, token)):
        return None, 0
    login_id, generation = named
    async with services.database.connection() as db:
        return await logins.get_alive(db, login_id), generation
