"""Removing users' cached answers from Redis."""

from collections.abc import Sequence
from uuid import UUID

from storage import cache
from storage.redis import KeyStore

USERS_AT_ONCE = 500


async def forget_cached(keys: KeyStore, user_ids: Sequence[UUID]) -> None:
    for start in range(0, len(user_ids), USERS_AT_ONCE):
        async with keys.client() as redis:
            pipeline = redis.pipeline(transaction=False)
            for user_id in user_ids[start : start + USERS_AT_ONCE]:
                for key in cache.keys_of(user_id):
                    pipeline.delete(key)
            await pipeline.execute()
