"""Requests to outside services."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import aiohttp
import msgspec

from storage.errors import unavailable

MAX_REPLY_BYTES = 16 * 1024 * 1024


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes

    def json(self) -> Any:
        """None if the body is not JSON, as from a proxy in between."""
        try:
            return msgspec.json.decode(self.body)
        except msgspec.DecodeError:
            return None


class WebClient:
    def __init__(self) -> None:
        self._session = aiohttp.ClientSession(
            headers={"User-Agent": "spotter-server"}, cookie_jar=aiohttp.DummyCookieJar()
        )

    async def request(
        self, service: str, method: str, url: str, *, timeout: float = 10, **options: Any
    ) -> Reply:
        """`options` are aiohttp's. Silence is `unavailable`, without the URL: it may hold a key."""
        try:
            async with self._session.request(
                method, url, timeout=aiohttp.ClientTimeout(timeout), **options
            ) as response:
                body = bytearray()
                async for chunk in response.content.iter_any():
                    body += chunk
                    if len(body) > MAX_REPLY_BYTES:
                        raise unavailable(f"{service} answered with too much.")
                return Reply(response.status, response.headers, bytes(body))
        except (aiohttp.ClientError, OSError):
            raise unavailable(f"{service} did not answer.") from None

    async def close(self) -> None:
        await self._session.close()
