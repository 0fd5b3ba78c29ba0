"""The cached reads: the plan, tracking and analytics."""

from collections.abc import Awaitable, Callable
from datetime import date
from uuid import UUID

from handlers.core.call import Call
from storage import cache
from storage.records import R
from storage.training import versions


async def cached(
    call: Call,
    namespace: cache.Namespace,
    user_id: UUID,
    kind: type[R],
    make: Callable[[], Awaitable[R]],
    today: date | None = None,
) -> R:
    """For a read. The version comes from its snapshot, so a hit is what `make` would give."""
    cache.outcome.set("MISS")
    lifetime = {
        "plan": call.settings.cache_ttl_plan,
        "tracking": call.settings.cache_ttl_tracking,
        "analytics": call.settings.cache_ttl_analytics,
    }[namespace]
    # A coach may see an exercise under another name than the athlete does.
    if not call.settings.cache_enabled or lifetime is None or user_id != call.user_id:
        return await make()
    version = f"{await versions.current(call.db, user_id)}:{today}"
    name = cache.key(namespace, user_id)
    return await cache.read_through(call.services.keys, name, version, lifetime, kind, make)
