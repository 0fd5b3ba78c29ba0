"""Rate limits, shared by all nodes through Redis."""

from dataclasses import dataclass

from handlers.core.services import Services
from storage.errors import Refusal


@dataclass(frozen=True)
class Limit:
    """At most `count` in each window of `seconds`. `what` completes "Too many …"."""

    what: str
    count: int
    seconds: int

    async def spend(self, services: Services, who: object) -> None:
        if not services.settings.rate_limits:
            return
        used, left_ms = await services.keys.count(self._key(who), self.seconds)
        if used > self.count:
            raise Refusal("rate_limited", f"Too many {self.what}.", retry_after_ms=max(left_ms, 1))

    async def forget(self, services: Services, who: object) -> None:
        """Gives the whole allowance back, as after a right password."""
        if services.settings.rate_limits:
            await services.keys.forget_count(self._key(who))

    def _key(self, who: object) -> str:
        return f"limit:{self.what}:{who}"
