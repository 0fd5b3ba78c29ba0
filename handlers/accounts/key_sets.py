"""The keys that Google and Apple sign with, cached in each process.

PyJWT's own client would block the event loop, and ignores Cache-Control.
"""

import asyncio
import math
import re
import time
from collections import defaultdict
from dataclasses import dataclass, field

import jwt
import structlog

from storage.errors import Refusal, unavailable
from storage.web import WebClient

log = structlog.get_logger()

# All in seconds. The pause keeps made-up key ids from turning into requests to the provider.
FETCH_PAUSE = 10
DEFAULT_MAX_AGE = 3600
LONGEST_MAX_AGE = 86400
# How long stale keys still serve while the provider is out of reach.
OUTAGE_GRACE = 86400


@dataclass
class _KeySet:
    keys: dict[str | None, jwt.PyJWK] = field(default_factory=dict)
    fresh_until: float = -math.inf
    asked_at: float = -math.inf
    is_reachable: bool = True
    fetching: asyncio.Lock = field(default_factory=asyncio.Lock)

    def fresh_key(self, key_id: str, grace: float = 0) -> jwt.PyJWK | None:
        return self.keys.get(key_id) if time.monotonic() < self.fresh_until + grace else None


_by_url: defaultdict[str, _KeySet] = defaultdict(_KeySet)


async def find_key(web: WebClient, service: str, url: str, key_id: str) -> jwt.PyJWK | None:
    """None if the provider has no such key. An unknown id asks again, since keys rotate."""
    known = _by_url[url]
    if key := known.fresh_key(key_id):
        return key
    async with known.fetching:
        if not known.fresh_key(key_id) and time.monotonic() - known.asked_at >= FETCH_PAUSE:
            known.is_reachable = await _fetch(web, service, url, known)
            known.asked_at = time.monotonic()
    key = known.fresh_key(key_id, OUTAGE_GRACE)
    if key is None and not known.is_reachable:
        raise unavailable(f"{service} did not answer.", FETCH_PAUSE * 1000)
    return key


async def _fetch(web: WebClient, service: str, url: str, into: _KeySet) -> bool:
    try:
        reply = await web.request(service, "GET", url, timeout=5)
        keys = jwt.PyJWKSet(reply.json()["keys"]).keys
    except (Refusal, jwt.PyJWTError, KeyError, TypeError, AttributeError, ValueError):
        log.warning("cannot fetch signing keys", service=service)
        return False
    stated = re.search(r"\bmax-age=([0-9]{1,9})", reply.headers.get("Cache-Control", ""))
    max_age = min(int(stated[1]), LONGEST_MAX_AGE) if stated else DEFAULT_MAX_AGE
    into.keys = {key.key_id: key for key in keys}
    into.fresh_until = time.monotonic() + max_age
    return True
