"""Tickets, which carry a login from REST to a socket on any node."""

import hashlib
import secrets
from uuid import UUID

from handlers.core.call import Caller
from handlers.core.services import Services
from storage.errors import Refusal

LIFETIME = 60


async def issue(services: Services, caller: Caller) -> str:
    ticket = secrets.token_urlsafe(24)
    await services.keys.put(_key(ticket), caller.user_id.bytes + caller.login_id.bytes, LIFETIME)
    return ticket


async def redeem(services: Services, ticket: str) -> Caller:
    ids = await services.keys.take(_key(ticket))
    if ids is None:
        message = "The ticket is invalid: missing, expired or already used. Get a new one."
        raise Refusal("unauthenticated", message, "ticket")
    return Caller(UUID(bytes=ids[:16]), UUID(bytes=ids[16:]))


def _key(ticket: str) -> str:
    return f"ticket:{hashlib.sha256(ticket.encode()).hexdigest()}"
