"""The life of a login: sign in, prove, refresh, end."""

import re
from datetime import timedelta
from typing import NamedTuple
from uuid import UUID

import structlog

from handlers.accounts import dpop, tokens
from handlers.accounts.dpop import ProofRequest
from handlers.accounts.tokens import Tokens, invalid_token
from handlers.core.call import Caller, Work
from handlers.core.declare import signal
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify import inbox
from rooms.messages import Dismissal
from rooms.names import user_room
from storage.accounts import logins, users
from storage.accounts.logins import Login, LoginSummary, Method
from storage.accounts.users import Credentials
from storage.errors import Refusal
from storage.records import Record, to_json

log = structlog.get_logger()

# How long a login without a key accepts the refresh token that it has just replaced.
KEYLESS_GRACE = timedelta(seconds=60)
# For each user. The one that has gone longest without a refresh gives way.
MAX_LOGINS = 100

WELCOME = "Good to have you here. Log your first workout, or find someone nearby to train with."


class LoginEnded(Record):
    reason: str


LOGIN_ENDED = signal("login:ended", LoginEnded, "The login is over, and the socket closes.")


class Device(NamedTuple):
    """What a new login is for."""

    key_thumbprint: str | None
    name: str | None = None
    in_browser: bool = False


class Logins(Record):
    logins: list[LoginSummary]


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


async def hold_account(work: Work, user_id: UUID) -> Credentials:
    """Every change to an account starts here, so that no two of them overlap."""
    await work.lock([user_room(user_id)])
    return await users.credentials_of(work.db, user_id)


async def hold_own_account(work: Work, caller: Caller) -> tuple[Credentials, Login]:
    """Checks the login again: a reset or a ban may have ended it while this request waited."""
    account = await hold_account(work, caller.user_id)
    if (login := await logins.get_alive(work.db, caller.login_id)) is None:
        raise _ended()
    return account, login


def require_active(account: Credentials) -> None:
    if account.status == "deleted":
        message = "This account has been deleted. Until it is erased, it can be restored."
        raise Refusal("unauthenticated", message, "deleted")
    if account.status != "active":
        raise Refusal("forbidden", f"This account has been {account.status}.")
    if not account.tenant_is_active:
        raise Refusal("forbidden", "The studio or app that this account belongs to is closed.")


async def begin_login(work: Work, user_id: UUID, device: Device, method: Method) -> Tokens:
    """Every way of signing in ends here."""
    account = await hold_account(work, user_id)
    require_active(account)
    login = await logins.insert(
        work.db,
        user_id,
        device.key_thumbprint,
        method,
        device.name,
        in_browser=device.in_browser,
        provisional=bool(account.missing_fields),
    )
    most = 1 if work.settings.single_device else MAX_LOGINS
    for old in (await _other_logins(work, Caller(user_id, login.id)))[most - 1 :]:
        await end_logins(work, user_id, "replaced", old)
    if not login.provisional and await users.note_login(work.db, user_id):
        await inbox.post(work, user_id, "Welcome!", WELCOME)
    log.info("signing in", user_id=str(user_id), method=method)
    issued = tokens.issue(work.services, login)
    issued.missing_fields = account.missing_fields or None
    return issued


async def begin_successor(work: Work, ended: Login) -> Tokens:
    """A new login for the same device."""
    device = Device(ended.key_thumbprint, ended.device, ended.in_browser)
    return await begin_login(work, ended.user_id, device, ended.method)


async def authenticate(
    services: Services, authorization: str, request: ProofRequest, *, provisional: bool = False
) -> Caller:
    """Checks the token, the proof, and that the login is still alive.

    `provisional` admits a login whose user has yet to supply missing fields.
    """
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
    login = await services.database.ask(logins.use, caller.login_id)
    if login is None:
        raise _ended()
    if login.provisional and not provisional:
        raise Refusal("forbidden", "Supply the missing fields, then call /api/oauth/proceedauth.")
    return caller


async def refresh(services: Services, token: str, request: ProofRequest) -> Tokens:
    named = tokens.read_refresh_token(services, token)
    login = await services.database.ask(logins.use, named.login_id) if named else None
    if named is None or login is None:
        raise invalid_token("The refresh token is invalid, or its login has ended.")
    is_bound = services.settings.dpop_enabled and login.key_thumbprint is not None
    if is_bound and await dpop.verify(services, request, None) != login.key_thumbprint:
        raise invalid_token("The proof is not by the key that this login is bound to.")

    async with services.database.connection() as db:
        if rotated := await logins.rotate(db, login.id, named.generation):
            return tokens.issue(services, rotated)
        current = await logins.get_alive(db, login.id)
    # Phones lose answers and refresh twice at once, so the token just replaced still counts.
    just_replaced = current is not None and current.generation == named.generation + 1
    if current and just_replaced and (is_bound or current.since_refresh <= KEYLESS_GRACE):
        return tokens.issue(services, current)
    if not is_bound:
        # Without a key, an old token may be a stolen one.
        await _end(services, login, "token_reused")
    raise invalid_token("This refresh token has been replaced.")


async def sign_out(services: Services, token: str) -> None:
    """A token that stands for no login needs no signing out."""
    if named := tokens.read_refresh_token(services, token):
        async with services.database.connection() as db:
            login = await logins.get_alive(db, named.login_id)
        if login:
            await _end(services, login, "logout")


async def sign_out_by_access(services: Services, token: str) -> None:
    try:
        caller, key = tokens.read_access_token(services, token)
    except Refusal:
        return
    if key is None:
        await write_as_system(
            services, lambda work: end_logins(work, caller.user_id, "logout", caller.login_id)
        )


async def end_logins(work: Work, user_id: UUID, reason: str, only: UUID | None = None) -> None:
    """Ends one login or all of a user's, and closes their sockets on every node."""
    if ended := await logins.end(work.db, user_id, reason, only):
        data = to_json(LoginEnded(reason))
        work.publish_on_commit(Dismissal(user_room(user_id), LOGIN_ENDED.name, data, ended))


async def list_own(services: Services, caller: Caller) -> Logins:
    async with services.database.connection() as db:
        return Logins(await logins.list_alive(db, *caller))


async def end_own(services: Services, caller: Caller, login_id: UUID) -> None:
    async def end(work: Work) -> None:
        await hold_own_account(work, caller)
        if login_id != caller.login_id and login_id not in await _other_logins(work, caller):
            raise Refusal("not_found", "You have no such login.", "loginId")
        await end_logins(work, caller.user_id, "revoked", login_id)

    await write_as_system(services, end)


async def end_others(services: Services, caller: Caller) -> None:
    async def end(work: Work) -> None:
        await hold_own_account(work, caller)
        for other in await _other_logins(work, caller):
            await end_logins(work, caller.user_id, "revoked", other)

    await write_as_system(services, end)


async def _other_logins(work: Work, caller: Caller) -> list[UUID]:
    return [login.id for login in await logins.list_alive(work.db, *caller) if not login.is_current]


def _ended() -> Refusal:
    return invalid_token("This login has ended. Sign in again.")


async def _end(services: Services, login: Login, reason: str) -> None:
    await write_as_system(services, lambda work: end_logins(work, login.user_id, reason, login.id))
