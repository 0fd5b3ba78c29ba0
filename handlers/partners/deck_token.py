"""Deck tokens and card ids. They hold their own proof, so dealing a deck stores nothing."""

import base64
import hmac
import os
import time
from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

import jwt
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from storage.errors import Refusal

LIFETIME = 15 * 60
_MARK_BYTES = 6


@dataclass(frozen=True)
class Deal:
    """A card's id is its target's id, encrypted under a key that only this deal has.

    The token lists a mark of each person dealt, so a card stays known when its person is erased.
    """

    token: str
    key: bytes
    marks: frozenset[bytes]

    @classmethod
    def new(cls, secret: bytes, viewer: UUID, targets: Iterable[UUID]) -> "Deal":
        nonce = os.urandom(12).hex()
        key = _key(secret, nonce)
        marks = frozenset(_mark(key, target) for target in targets)
        claims = {
            "sub": str(viewer),
            "jti": nonce,
            "exp": int(time.time()) + LIFETIME,
            "cards": base64.b64encode(b"".join(marks)).decode(),
        }
        return cls(jwt.encode(claims, secret, "HS256"), key, marks)

    @classmethod
    def reopen(cls, secret: bytes, viewer: UUID, token: str) -> "Deal":
        try:
            claims = jwt.decode(token, secret, ["HS256"], subject=str(viewer))
        except jwt.ExpiredSignatureError as error:
            raise Refusal(
                "expired", "This deck has expired. Get a new one.", "deckToken"
            ) from error
        except jwt.InvalidTokenError as error:
            raise Refusal("not_found", "No such deck.", "deckToken") from error
        listed = base64.b64decode(claims["cards"])
        marks = (listed[n : n + _MARK_BYTES] for n in range(0, len(listed), _MARK_BYTES))
        return cls(token, _key(secret, claims["jti"]), frozenset(marks))

    def card_id(self, target_id: UUID) -> UUID:
        return UUID(bytes=self._cipher().encryptor().update(target_id.bytes))

    def target_id(self, card_id: UUID) -> UUID | None:
        """None for a card that this deal never held."""
        target_id = UUID(bytes=self._cipher().decryptor().update(card_id.bytes))
        return target_id if _mark(self.key, target_id) in self.marks else None

    def _cipher(self) -> Cipher[modes.ECB]:
        # A UUID is exactly one block.
        return Cipher(algorithms.AES(self.key), modes.ECB())


def _mark(key: bytes, target_id: UUID) -> bytes:
    return hmac.digest(key, target_id.bytes, "sha256")[:_MARK_BYTES]


def _key(secret: bytes, nonce: str) -> bytes:
    return hmac.digest(secret, nonce.encode(), "sha256")
