"""Apple's refresh token, which is kept for one purpose: to revoke it when the account goes."""

import base64
import time
from uuid import UUID

import jwt
import msgspec
import structlog
from cryptography.fernet import Fernet, InvalidToken

from handlers.accounts.id_tokens import APPLE_ISSUER, Attested
from handlers.core.call import Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.notify.providers import error_name
from storage.accounts import identities
from storage.errors import Refusal
from storage.jobs import PassingFailure, PermanentFailure
from storage.records import Record
from storage.web import Reply

log = structlog.get_logger()

CLIENT_SECRET_LIFETIME = 300
_ADVICE = {
    "invalid_client": ": check APPLE_TEAM_ID, APPLE_KEY_ID and APPLE_PRIVATE_KEY",
    "invalid_grant": ": it has expired, has been used, or is another app's",
}


class _NotRedeemed(Exception):
    pass


class _Grant(Record):
    client_id: str
    refresh_token: str


class Revocation(Record):
    user_id: UUID
    sealed_grant: str


async def redeem_code(services: Services, person: Attested, code: str | None) -> str | None:
    """Returns the sealed grant. A failure costs only the revocation, so it stops no sign-in."""
    if not code or not services.settings.apple_private_key:
        return None
    try:
        subject, grant = await _redeem(services, person.client_id, code)
    except (Refusal, _NotRedeemed) as cause:
        log.warning("Apple did not redeem an authorization code", cause=str(cause))
        return None
    if subject != person.subject:
        raise Refusal("invalid", "This code is of another Apple account.", "authorizationCode")
    return _cipher(services).encrypt(msgspec.json.encode(grant)).decode()


async def _redeem(services: Services, client_id: str, code: str) -> tuple[str, _Grant]:
    form = {"grant_type": "authorization_code", "code": code}
    reply = await _post(services, "token", client_id, form)
    if reply.status != 200:
        raise _NotRedeemed(_cause(reply))
    try:
        answer = reply.json()
        # It comes straight from Apple, so it needs no signature check.
        subject = jwt.decode(answer["id_token"], options={"verify_signature": False})["sub"]
        return subject, _Grant(client_id, answer["refresh_token"])
    except (jwt.PyJWTError, KeyError, TypeError):
        raise _NotRedeemed("Apple answered without tokens.") from None


async def revoke_grants(work: Work, user_id: UUID) -> bool:
    """False if the user signs in with Apple and there is no token to revoke."""
    for identity in await identities.of_user(work.db, user_id):
        if identity.provider == "apple":
            if not identity.sealed_grant or not _unseal(work.services, identity.sealed_grant):
                return False
            await work.enqueue(revoke, Revocation(user_id, identity.sealed_grant))
            await identities.set_apple_grant(work.db, user_id, None)
    return True


@job("apple:revoke")
async def revoke(services: Services, revocation: Revocation) -> None:
    if not (grant := _unseal(services, revocation.sealed_grant)):
        raise PermanentFailure("Apple's token was sealed with another SECRET_KEY.")
    form = {"token": grant.refresh_token, "token_type_hint": "refresh_token"}
    reply = await _post(services, "revoke", grant.client_id, form)
    if reply.status != 200:
        failure = PermanentFailure if reply.status == 400 else PassingFailure
        raise failure(_cause(reply))


def _cause(reply: Reply) -> str:
    answer = reply.json()
    name = error_name(answer.get("error") if isinstance(answer, dict) else None)
    return f"Apple answered {reply.status} {name}{_ADVICE.get(name, '')}."


async def _post(services: Services, endpoint: str, client_id: str, form: dict[str, str]) -> Reply:
    settings, now = services.settings, int(time.time())
    if not (key := settings.apple_signing_key):
        raise PermanentFailure("The worker has no APPLE_PRIVATE_KEY.")
    claims = {
        "iss": settings.apple_team_id,
        "sub": client_id,
        "aud": APPLE_ISSUER,
        "iat": now,
        "exp": now + CLIENT_SECRET_LIFETIME,
    }
    secret = jwt.encode(claims, key, "ES256", {"kid": settings.apple_key_id})
    url = f"{settings.apple_url.rstrip('/')}/auth/{endpoint}"
    data = {**form, "client_id": client_id, "client_secret": secret}
    return await services.web.request("Apple", "POST", url, data=data, timeout=5)


def _unseal(services: Services, sealed_grant: str) -> _Grant | None:
    try:
        return msgspec.json.decode(_cipher(services).decrypt(sealed_grant), type=_Grant)
    except InvalidToken:
        return None


def _cipher(services: Services) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(services.secret("apple")))
