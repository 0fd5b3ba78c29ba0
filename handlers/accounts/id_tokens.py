"""Verifying the ID tokens of Google and Apple."""

import hashlib
from dataclasses import dataclass
from typing import Annotated

import jwt
import msgspec
from msgspec import Meta

from handlers.accounts.dpop import MAX_CLOCK_SKEW
from handlers.accounts.fields import fit_name, fold, is_address
from handlers.accounts.key_sets import find_key
from handlers.core.services import Services
from storage.accounts.users import Provider
from storage.errors import Refusal

APPLE_ISSUER = "https://appleid.apple.com"
_ISSUERS: dict[Provider, list[str]] = {
    "google": ["https://accounts.google.com", "accounts.google.com"],
    "apple": [APPLE_ISSUER],
}


@dataclass(frozen=True)
class Attested:
    """What a provider says of the person who signed in."""

    provider: Provider
    subject: str
    client_id: str
    email: str | None
    # Whether the provider vouches that this person reads that mailbox.
    owns_email: bool
    name: str | None
    # Set if the app showed that it asked for this very token.
    nonce: str | None
    expires_at: float


class _Claims(msgspec.Struct):
    sub: Annotated[str, Meta(min_length=1, max_length=255)]
    aud: str
    exp: float
    email: str | None = None
    # Apple sends its booleans as text at times.
    email_verified: bool | str = False
    nonce_supported: bool | str = False
    nonce: str | None = None
    name: str | None = None
    hd: str | None = None


async def verify_google(services: Services, token: str, nonce: str | None) -> Attested:
    settings = services.settings
    claims = await _open(
        services, "google", token, settings.google_keys_url, settings.google_client_ids
    )
    # Google's iOS library adds a nonce that the app never sees, so the claim alone demands none.
    if nonce and claims.nonce != nonce:
        raise Refusal("unauthenticated", "The ID token was made for another nonce.", "nonce")
    # For other domains, Google knows only that the mailbox was this person's once.
    hosts_mailbox = bool(claims.hd) or fold(claims.email or "").endswith("@gmail.com")
    return _attested("google", claims, hosts_mailbox, nonce or None)


async def verify_apple(services: Services, token: str, raw_nonce: str | None) -> Attested:
    settings = services.settings
    keys_url = f"{settings.apple_url.rstrip('/')}/auth/keys"
    claims = await _open(services, "apple", token, keys_url, settings.apple_client_ids)
    expected = hashlib.sha256(raw_nonce.encode()).hexdigest() if raw_nonce else None
    if claims.nonce != expected and (claims.nonce or _is_true(claims.nonce_supported)):
        message = "The ID token's nonce must be the SHA-256 of rawNonce, in hex."
        raise Refusal("unauthenticated", message, "rawNonce")
    return _attested("apple", claims, True, claims.nonce)


async def _open(
    services: Services, provider: Provider, token: str, keys_url: str, client_ids: tuple[str, ...]
) -> _Claims:
    if not client_ids:
        message = f"This server has no {provider.upper()}_CLIENT_IDS, so it offers no such sign-in."
        raise Refusal("forbidden", message)
    try:
        key_id = jwt.get_unverified_header(token).get("kid", "")
        key = await find_key(services.web, provider.title(), keys_url, key_id)
        if key is None:
            raise _invalid(f"it is not signed by a current key of {provider.title()}")
        claims = jwt.decode(
            token,
            key,
            ["RS256"],
            audience=client_ids,
            issuer=_ISSUERS[provider],
            leeway=MAX_CLOCK_SKEW,
        )
        return msgspec.convert(claims, _Claims)
    except jwt.ExpiredSignatureError:
        raise _invalid("it has expired") from None
    except jwt.InvalidAudienceError:
        raise _invalid(f"its aud is not in the server's {provider.upper()}_CLIENT_IDS") from None
    except (jwt.PyJWTError, msgspec.ValidationError, ValueError, RecursionError):
        raise _invalid(f"{provider.title()} did not issue it") from None


def _attested(provider: Provider, claims: _Claims, vouches: bool, nonce: str | None) -> Attested:
    email = fold(claims.email or "")
    is_usable = is_address(email) and _is_true(claims.email_verified)
    return Attested(
        provider=provider,
        subject=claims.sub,
        client_id=claims.aud,
        email=email if is_usable else None,
        owns_email=is_usable and vouches,
        name=fit_name(claims.name),
        nonce=nonce,
        expires_at=claims.exp + MAX_CLOCK_SKEW,
    )


def _is_true(claim: bool | str) -> bool:
    return claim in (True, "true")


def _invalid(cause: str) -> Refusal:
    return Refusal("unauthenticated", f"The ID token is invalid: {cause}.", "idToken")
