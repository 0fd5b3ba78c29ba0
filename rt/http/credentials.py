"""Reads who is calling, and from what device, out of headers and cookies."""

from aiohttp import web

from handlers.accounts import logins
from handlers.accounts.dpop import ProofRequest
from handlers.accounts.logins import Device
from handlers.core.call import Caller
from handlers.core.services import Services
from rt.http import browser

MAX_DEVICE_NAME = 200


def proof_of(request: web.Request) -> ProofRequest:
    return ProofRequest(
        request.headers.getall("DPoP", []), request.method, request.rel_url.raw_path
    )


async def caller_of(request: web.Request, services: Services, *, provisional: bool) -> Caller:
    authorization = request.headers.get("Authorization", "")
    if not authorization and (token := browser.token_in(request, services, browser.ACCESS)):
        authorization = f"Bearer {token}"
    return await logins.authenticate(
        services, authorization, proof_of(request), provisional=provisional
    )


async def device_of(request: web.Request, services: Services) -> Device:
    said = request.headers.get("X-Device-Name") or request.headers.get("User-Agent", "")
    name = "".join(filter(str.isprintable, said[:MAX_DEVICE_NAME])) or None
    if browser.asks_for_cookies(request, services.settings):
        return Device(None, name, in_browser=True)
    binding = request.headers.get("DPoP-Key-Binding")
    return Device(await logins.key_to_bind(services, proof_of(request), binding), name)


def refresh_token_of(request: web.Request, services: Services) -> str:
    # Apps put "DPoP " or "Bearer " in front, or nothing.
    sent = request.headers.get("x-refresh-token", "").strip().rpartition(" ")[2]
    return sent or browser.token_in(request, services, browser.REFRESH) or ""
