"""Deck tokens and card ids. They hold their own proof, so dealing a deck stores nothing."""

import hmac
import os
import time
from dataclasses import dataclass
from uuid import UUID

import jwt
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from storage.errors import Refusal

LIFETIME = 15 * 60


@dataclass(frozen=True)
class Deal:
    """A card's id is its target's id, encrypted under a key that only this deal has."""

    token: str
    key: bytes

    @classmethod
    def new(cls, secret: bytes, viewer: UUID) -> "Deal":
        nonce = os.urandom(12).hex()
        claims = {"sub": str(viewer), "jti": nonce, "exp": int(time.time()) + LIFETIME}
        return cls(jwt.encode(claims, secret, "HS256"), _key(secret, nonce))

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
        return cls(token, _key(secret, claims["jti"]))

    def card_id(self, target_id: UUID) -> UUID:
        return UUID(bytes=self._cipher().encryptor().update(target_id.bytes))

    def target_id(self, card_id: UUID) -> UUID:
        """For a card that this deal never held, the id of nobody."""
        return UUID(bytes=self._cipher().decryptor().update(card_id.bytes))

    def _cipher(self) -> Cipher[modes.ECB]:
        # A UUID is exactly one block.
        return Cipher(algorithms.AES(self.key), modes.ECB())


def _key(secret: bytes, nonce: str) -> bytes:
    return hmac.digest(secret, nonce.encode(), "sha256")
