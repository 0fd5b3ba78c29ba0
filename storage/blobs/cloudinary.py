"""Images at Cloudinary, which serves them itself."""

import hashlib
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import aiohttp

from storage.blobs.store import store_failed
from storage.web import WebClient


def sign(parameters: Mapping[str, str], secret: str) -> str:
    signed = "&".join(sorted(f"{name}={value}" for name, value in parameters.items()))
    return hashlib.sha1(f"{signed}{secret}".encode()).hexdigest()


@dataclass(frozen=True)
class CloudinaryStore:
    web: WebClient
    api_url: str
    cloud: str
    api_key: str
    api_secret: str = field(repr=False)

    async def put(self, key: str, data: bytes, content_type: str) -> str:
        form = self._form(key)
        form.add_field("file", data, filename="file", content_type=content_type)
        match await self._post("upload", form):
            case {"secure_url": str(url)}:
                return url
        raise store_failed("cloudinary", "the upload's answer has no secure_url")

    async def get(self, key: str, url: str | None) -> bytes | None:
        if url is None:
            return None
        reply = await self.web.request("Cloudinary", "GET", url)
        if reply.status not in (200, 404):
            raise store_failed("cloudinary", f"status {reply.status}")
        return reply.body if reply.status == 200 else None

    async def delete(self, key: str) -> None:
        # `invalidate` takes it out of the CDN's caches too.
        match await self._post("destroy", self._form(key, invalidate="1")):
            case {"result": "ok" | "not found"}:
                return
        raise store_failed("cloudinary", "the image was not destroyed")

    def _form(self, key: str, **more: str) -> aiohttp.FormData:
        # An image's public id has no extension.
        signed = {"public_id": key.rpartition(".")[0], "timestamp": str(int(time.time())), **more}
        signature = sign(signed, self.api_secret)
        return aiohttp.FormData({**signed, "api_key": self.api_key, "signature": signature})

    async def _post(self, action: str, form: aiohttp.FormData) -> Any:
        url = f"{self.api_url.rstrip('/')}/v1_1/{self.cloud}/image/{action}"
        reply = await self.web.request("Cloudinary", "POST", url, data=form, timeout=20)
        if reply.status != 200:
            raise store_failed("cloudinary", f"status {reply.status}")
        return reply.json()
