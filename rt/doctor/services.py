"""Checks of all but Postgres: Redis, the file store, mail, and the way in from outside."""

import asyncio
import secrets
import time
from collections.abc import AsyncIterator
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import aiohttp

from handlers.core.settings import Settings
from handlers.notify import resend, smtp
from handlers.pictures.files import open_store
from rt.doctor.findings import Finding, clock, failure, ok, warning
from storage.blobs.store import StoreFailure
from storage.errors import Refusal
from storage.jobs import JobFailure
from storage.redis import KeyStore
from storage.redis_url import explain
from storage.server import explain_network
from storage.web import WebClient

TIMEOUT = 10
# The smallest GIF, for stores that take only pictures.
_PICTURE = b"GIF89a\x01\0\x01\0\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0;"


async def check_redis(settings: Settings) -> AsyncIterator[Finding]:
    keys, name = KeyStore(settings.redis_url), f"doctor:{secrets.token_hex()}"
    try:
        async with keys.client() as redis:
            await redis.set(name, b"", ex=1)
            await redis.expire(name, 1, nx=True)  # New in Redis 7.
            await (redis.spublish if keys.is_cluster else redis.publish)(name, b"")
            asked_at, (seconds, microseconds) = time.time(), await redis.time()
    except Refusal as refusal:
        yield failure(explain(refusal.__cause__ or refusal))
    else:
        yield ok("Redis takes writes and publishes.")
        for finding in clock("REDIS_URL", seconds + microseconds / 1e6, asked_at, time.time()):
            yield finding
    finally:
        await keys.close()


async def check_storage(settings: Settings) -> AsyncIterator[Finding]:
    key, web = f"doctor-{secrets.token_hex(8)}.gif", WebClient()
    try:
        store = open_store(settings, web, settings.storage)
        url = await store.put(key, _PICTURE, "image/gif")
        is_kept = await store.get(key, url) is not None
        await store.delete(key)
    except StoreFailure as error:
        fix = "Make it a folder that this user may write." if settings.storage == "disk" else ""
        yield failure(f"STORAGE={settings.storage}: {error.cause}. {fix or 'Check its settings.'}")
    except Refusal as refusal:
        yield failure(f"STORAGE={settings.storage}: {refusal} Check its address.")
    else:
        lost = f"STORAGE={settings.storage}: a saved file could not be read. Let its key read too."
        yield (
            ok(f"Files are saved, read and deleted on {settings.storage}.")
            if is_kept
            else failure(lost)
        )
    finally:
        await web.close()


async def check_mail(settings: Settings) -> AsyncIterator[Finding]:
    """It signs in, and sends nothing."""
    if not settings.mail_url:
        yield warning("MAIL_URL is not set, so nobody can reset a password or be invited.")
        return
    web = WebClient()
    try:
        if settings.mail_url.startswith("resend:"):
            await resend.sign_in(settings, web)
        else:
            await smtp.sign_in(settings.mail_url)
    except (JobFailure, Refusal) as error:
        yield failure(f"MAIL_URL: {error} Check it against what the provider gave you.")
    else:
        yield ok("The mail provider lets us in.")
    finally:
        await web.close()


async def check_public_urls(settings: Settings) -> AsyncIterator[Finding]:
    async with aiohttp.ClientSession() as http:
        for origin in settings.public_base_url:
            try:
                async with asyncio.timeout(TIMEOUT):
                    findings = await _visit(http, origin.rstrip("/"))
            except (aiohttp.ClientError, OSError) as error:
                under = getattr(error, "certificate_error", None) or error.__cause__ or error
                cause = explain_network(under, origin, "Check the proxy's certificate.")
                findings = [failure(f"PUBLIC_BASE_URL: {cause}")]
            for finding in findings:
                yield finding


async def _visit(http: aiohttp.ClientSession, origin: str) -> list[Finding]:
    setting, asked_at = f"PUBLIC_BASE_URL: {origin}", time.time()
    async with http.get(f"{origin}/ready", allow_redirects=False) as response:
        if response.status != 200 or '"status"' not in await response.text(errors="replace"):
            said = f"/ready answers {response.status}, and not as a ready node does"
            return [failure(f"{setting}: {said}. Give the origin at which the nodes are served.")]
    findings = [ok(f"{origin} is ready.")]
    if date := response.headers.get("Date"):
        theirs = parsedate_to_datetime(date).timestamp()
        findings += clock(setting, theirs, asked_at - 1, time.time())
    try:
        await (await http.ws_connect(f"{origin}/socket.io/?EIO=4&transport=websocket")).close()
    except aiohttp.WSServerHandshakeError:
        findings.append(failure(f"{setting} refuses WebSockets. Have its proxy pass on Upgrade."))
    parts = urlsplit(origin)
    if parts.scheme != "https" and parts.hostname not in ("localhost", "127.0.0.1", "::1"):
        findings.append(warning(f"{setting} has no TLS, which phones insist on. Use https://."))
    return findings
