"""Access and refresh tokens."""

import hmac
import time
from typing import Literal, NamedTuple
from uuid import UUID

import jwt

from handlers.accounts.dpop import OAuthRefusal
from handlers.core.call import Caller
from handlers.core.services import Services
from storage.accounts.logins import PROVISIONAL_LIFETIME, Login
from storage.accounts.users import MissingField
from storage.records import Record

ACCESS_LIFETIME = 5 * 60


class Tokens(Record):
    # The same id twice: clients read `user` after a login and `userId` after a refresh.
    user: UUID
    user_id: UUID
    # In browser mode both tokens are null here, and travel as cookies.
    access_token: str | None
    # Null while `missingFields` is set.
    refresh_token: str | None
    token_type: Literal["DPoP", "Bearer", "Cookie"]
    expires_in: int
    # Null, never empty, when nothing is missing: apps take [] for incomplete.
    missing_fields: list[MissingField] | None = None
    message: str = "Signed in."


class Access(NamedTuple):
    caller: Caller
    key_thumbprint: str | None


class Refresh(NamedTuple):
    login_id: UUID
    generation: int


def invalid_token(message: str) -> OAuthRefusal:
    return OAuthRefusal("unauthenticated", "invalid_token", message)


def issue(services: Services, login: Login) -> Tokens:
    # A provisional login cannot refresh, so its one token lasts as long as it does.
    lifetime = int(PROVISIONAL_LIFETIME.total_seconds()) if login.provisional else ACCESS_LIFETIME
    refresh_token = _refresh_token(services, login.id, login.generation)
    claims: dict[str, object] = {
        "sub": str(login.user_id),
        "sid": str(login.id),
        "exp": int(time.time()) + lifetime,
    }
    if login.key_thumbprint:
        claims["cnf"] = {"jkt": login.key_thumbprint}
    return Tokens(
        user=login.user_id,
        user_id=login.user_id,
        access_token=jwt.encode(claims, services.secret("access"), "HS256"),
        refresh_token=None if login.provisional else refresh_token,
        token_type="Cookie" if login.in_browser else "DPoP" if login.key_thumbprint else "Bearer",
        expires_in=lifetime,
    )


def read_access_token(services: Services, token: str) -> Access:
    try:
        claims = jwt.decode(token, services.secret("access"), ["HS256"])
    except jwt.ExpiredSignatureError:
        raise invalid_token("The access token has expired. Refresh it.") from None
    except (jwt.PyJWTError, ValueError, RecursionError):
        raise invalid_token("The access token is invalid.") from None
    return Access(
        Caller(UUID(claims["sub"]), UUID(claims["sid"])), claims.get("cnf", {}).get("jkt")
    )


def read_refresh_token(services: Services, token: str) -> Refresh | None:
    """What the token stands for, if it is genuine."""
    try:
        login_hex, number, _ = token.split(".")
        login_id, generation = UUID(login_hex), int(number)
        genuine = hmac.compare_digest(token, _refresh_token(services, login_id, generation))
    except (ValueError, TypeError):
        return None
    return Refresh(login_id, generation) if genuine else None


def _refresh_token(services: Services, login_id: UUID, generation: int) -> str:
    # Derived, so that a phone that lost the answer can be given the same token again.
    name = f"{login_id.hex}.{generation}"
    return f"{name}.{hmac.digest(services.secret('refresh'), name.encode(), 'sha256').hex()}"
