"""DPoP proofs (RFC 9449). The server issues no nonces."""

import base64
import hashlib
import json
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote, urljoin, urlsplit

import jwt
import msgspec

from handlers.core.services import Services
from storage.errors import Code, Refusal

ALGORITHMS = ("ES256", "RS256", "PS256")
MAX_CLOCK_SKEW = 60

_THUMBPRINT_MEMBERS = {"EC": ("crv", "kty", "x", "y"), "RSA": ("e", "kty", "n")}
_PRIVATE_MEMBERS = {"d", "p", "q", "dp", "dq", "qi", "oth", "k"}
_DEFAULT_PORTS = {"http": 80, "https": 443}
# The base64url of a 4096-bit modulus, and of the usual exponents. Larger ones are slow to check.
_MAX_LENGTHS = {"n": 684, "e": 6}
_MIN_RSA_BITS = 2048


class OAuthRefusal(Refusal):
    """A refusal that also has an error name in the RFC."""

    def __init__(self, code: Code, name: str, message: str) -> None:
        super().__init__(code, message)
        self.name = name


@dataclass(frozen=True)
class ProofRequest:
    """What a proof must agree with. `proofs` holds every DPoP header of the request."""

    proofs: Sequence[str]
    method: str
    path: str


class _Claims(msgspec.Struct):
    jti: str
    htm: str
    htu: str
    iat: float
    ath: str | None = None


class _BadProof(Exception):
    pass


def digest(text: str) -> str:
    hashed = hashlib.sha256(text.encode()).digest()
    return base64.urlsafe_b64encode(hashed).rstrip(b"=").decode()


def thumbprint(jwk: Mapping[str, Any]) -> str:
    """RFC 7638."""
    members = {name: jwk[name] for name in _THUMBPRINT_MEMBERS[jwk["kty"]]}
    return digest(json.dumps(members, separators=(",", ":")))


def normalise_url(url: str) -> str:
    """RFC 3986, without query and fragment."""
    parts = urlsplit(url)
    port = "" if parts.port in (None, _DEFAULT_PORTS.get(parts.scheme)) else f":{parts.port}"
    path = re.sub(r"%[0-9a-fA-F]{2}", _normalise_escape, parts.path)
    return f"{parts.scheme}://{parts.hostname}{port}{urljoin('http://h/', '/.' + path)[8:]}"


def _normalise_escape(escape: re.Match[str]) -> str:
    character = unquote(escape[0])
    return character if re.fullmatch(r"[A-Za-z0-9._~-]", character) else escape[0].upper()


async def verify(services: Services, request: ProofRequest, access_token: str | None) -> str:
    """Returns the thumbprint of the proven key, and uses the proof up.

    A route that issues tokens passes no access token. It refuses with 400, where others use 401.
    """
    try:
        key, claims = _check(request, services.settings.public_base_url, access_token)
        seen_as = f"proof:{digest(key + claims.jti)}"
        if not await services.keys.first_use(seen_as, 2 * MAX_CLOCK_SKEW + 1):
            raise _BadProof("it has been used before")
    except _BadProof as cause:
        code: Code = "unauthenticated" if access_token else "invalid"
        message = f"The DPoP proof is invalid: {cause}."
        raise OAuthRefusal(code, "invalid_dpop_proof", message) from None
    return key


def _check(
    request: ProofRequest, origins: Sequence[str], access_token: str | None
) -> tuple[str, _Claims]:
    if len(request.proofs) != 1:
        raise _BadProof("send exactly one DPoP header")
    key, claims = _open(request.proofs[0])
    if not claims.jti:
        raise _BadProof("jti is empty")
    if claims.htm != request.method:
        raise _BadProof(f"htm must be {request.method}")
    urls = [origin.rstrip("/") + request.path for origin in origins]
    if claims.htu not in urls and not _is_among(claims.htu, urls):
        raise _BadProof("htu must be this URL, on an origin in the server's PUBLIC_BASE_URL")
    if abs(claims.iat - time.time()) > MAX_CLOCK_SKEW:
        raise _BadProof(f"iat must be within {MAX_CLOCK_SKEW} s of the time in the Date header")
    if access_token and claims.ath != digest(access_token):
        raise _BadProof("ath must be the hash of the access token")
    return key, claims


def _is_among(url: str, others: Sequence[str]) -> bool:
    try:
        return normalise_url(url) in map(normalise_url, others)
    except ValueError:
        return False


def _open(proof: str) -> tuple[str, _Claims]:
    # Taken apart here, since PyJWT would decode it twice: once for the key, once to verify.
    try:
        head, payload, signature = map(_from_base64, proof.split("."))
        header = msgspec.json.decode(head, type=dict[str, Any])
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise _BadProof("it is not a JWT") from None
    if "crit" in header:
        raise _BadProof("no critical extension is supported")
    algorithm, jwk = header.get("alg"), header.get("jwk")
    if header.get("typ") != "dpop+jwt":
        raise _BadProof("typ must be dpop+jwt")
    if algorithm not in ALGORITHMS:
        raise _BadProof(f"alg must be one of {', '.join(ALGORITHMS)}")
    if not isinstance(jwk, dict) or _PRIVATE_MEMBERS & jwk.keys():
        raise _BadProof("jwk must be a public key")
    try:
        public, key = _public_key(jwk, algorithm), thumbprint(jwk)
        is_signed = public.Algorithm.verify(
            proof.rpartition(".")[0].encode(), public.key, signature
        )
    except (jwt.PyJWTError, ValueError, TypeError, KeyError):
        is_signed = False
    if not is_signed:
        raise _BadProof("its jwk does not verify its signature")
    try:
        return key, msgspec.json.decode(payload, type=_Claims)
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise _BadProof("it needs the claims jti, htm, htu and iat") from None


def _from_base64(part: str) -> bytes:
    return base64.b64decode(part + "=" * (-len(part) % 4), b"-_", validate=True)


def _public_key(jwk: dict[str, Any], algorithm: str) -> jwt.PyJWK:
    if algorithm == "ES256":
        if jwk.get("crv") != "P-256":
            raise _BadProof("ES256 needs a P-256 key")
        return jwt.PyJWK(jwk, algorithm)
    if all(len(jwk[name]) <= most for name, most in _MAX_LENGTHS.items()):
        key = jwt.PyJWK(jwk, algorithm)
        if key.key.key_size >= _MIN_RSA_BITS:
            return key
    raise _BadProof("an RSA key must have 2048 to 4096 bits")
