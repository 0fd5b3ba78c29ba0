"""Requests to outside services."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import aiohttp
import msgspec

from storage.errors import unavailable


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
                return Reply(response.status, response.headers, await response.read())
        except (aiohttp.ClientError, OSError):
            raise unavailable(f"{service} did not answer.") from None

    async def close(self) -> None:
        await self._session.close()
