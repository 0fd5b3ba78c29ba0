"""Argon2id, off the event loop."""

import asyncio
import os
import unicodedata
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Annotated, TypeVar

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from msgspec import Meta

from storage.errors import unavailable

T = TypeVar("T")
Password = Annotated[str, Meta(min_length=8, max_length=256)]

# Of the accounts that `spotter dev` and the docs make.
DEMO_PREFIX, DEMO_PASSWORD = "demo_", "demo-password"

# About five seconds of work. Beyond that, a caller is better off trying another node.
MAX_WAITING = 200

# OWASP's recommended minimum. One thread, so that logins never take more than a core from sockets.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_thread = ThreadPoolExecutor(1, "passwords")
_waiting = 0


async def hash_password(password: str) -> str:
    return await _off_loop(lambda: _hasher.hash(normalise(password)))


async def verify_password(password: str, password_hash: str | None) -> bool:
    """Takes as long without a hash, so that timing does not tell who has an account."""

    def verify() -> bool:
        try:
            return _hasher.verify(password_hash or _decoy(), normalise(password))
        except VerificationError:
            return False

    return await _off_loop(verify)


def normalise(password: str) -> str:
    # Keyboards differ on whether an accented letter is one code point or two.
    return unicodedata.normalize("NFKC", password)


@cache
def _decoy() -> str:
    return _hasher.hash(os.urandom(32))


async def _off_loop(work: Callable[[], T]) -> T:
    global _waiting
    if _waiting >= MAX_WAITING:
        raise unavailable("Too many people are signing in.", retry_after_ms=5000)
    _waiting += 1
    try:
        return await asyncio.get_running_loop().run_in_executor(_thread, work)
    finally:
        _waiting -= 1
