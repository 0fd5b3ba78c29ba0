"""Deck tokens and card ids. They hold their own proof, so dealing a deck stores nothing."""

import base64
import hmac
import os
import time
from collections.abc import Iterable
from functools import lru_cache
from uuid import UUID

import jwt
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from storage.errors import Refusal

LIFETIME = 15 * 60
# Each swipe brings its deck's token, which costs more to verify than the swipe does to store.
DEALS_KEPT = 2000
_MARK_BYTES = 6


class Deal:
    """A card's id is its target's id, encrypted under a key that only this deal has.

    The token lists a mark of each person dealt, so a card stays known when its person is erased.
    """

    def __init__(self, token: str, key: bytes, marks: bytes, expires_at: int) -> None:
        self.token = token
        self._key = key
        self._marks = marks
        self._expires_at = expires_at
        # A UUID is exactly one block, so one context serves for all cards.
        cipher = Cipher(algorithms.AES(key), modes.ECB())
        self._encrypt, self._decrypt = cipher.encryptor().update, cipher.decryptor().update

    @classmethod
    def new(cls, secret: bytes, viewer: UUID, targets: Iterable[UUID]) -> "Deal":
        nonce = os.urandom(12).hex()
        key = _key(secret, nonce)
        marks = b"".join(sorted(_mark(key, target) for target in targets))
        expires_at = int(time.time()) + LIFETIME
        cards = base64.b64encode(marks).decode()
        claims = {"sub": str(viewer), "jti": nonce, "exp": expires_at, "cards": cards}
        return cls(jwt.encode(claims, secret, "HS256"), key, marks, expires_at)

    @staticmethod
    def reopen(secret: bytes, viewer: UUID, token: str) -> "Deal":
        deal = _verified(secret, viewer, token)
        if deal._expires_at <= time.time():
            raise Refusal("expired", "This deck has expired. Get a new one.", "deckToken")
        return deal

    def card_id(self, target_id: UUID) -> UUID:
        return UUID(bytes=self._encrypt(target_id.bytes))

    def target_id(self, card_id: UUID) -> UUID | None:
        """None for a card that this deal never held."""
        target_id = UUID(bytes=self._decrypt(card_id.bytes))
        mark = _mark(self._key, target_id)
        places = range(0, len(self._marks), _MARK_BYTES)
        return target_id if any(self._marks.startswith(mark, at) for at in places) else None


@lru_cache(DEALS_KEPT)
def _verified(secret: bytes, viewer: UUID, token: str) -> Deal:
    try:
        claims = jwt.decode(
            token, secret, ["HS256"], options={"verify_exp": False}, subject=str(viewer)
        )
    except jwt.InvalidTokenError as error:
        raise Refusal("not_found", "No such deck.", "deckToken") from error
    marks = base64.b64decode(claims["cards"])
    return Deal(token, _key(secret, claims["jti"]), marks, claims["exp"])


def _mark(key: bytes, target_id: UUID) -> bytes:
    return hmac.digest(key, target_id.bytes, "sha256")[:_MARK_BYTES]


def _key(secret: bytes, nonce: str) -> bytes:
    return hmac.digest(secret, nonce.encode(), "sha256")
