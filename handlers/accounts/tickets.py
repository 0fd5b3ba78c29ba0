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
    owner = services.keys.owner
    # A copy of the database has the same logins. Nodes of format 1 could not read the name.
    issuer = b"" if owner.is_upgrading else owner.name.encode()
    value = caller.user_id.bytes + caller.login_id.bytes + issuer
    await services.keys.put(key_of(ticket), value, LIFETIME)
    return ticket


async def redeem(services: Services, ticket: str) -> Caller:
    ids = await services.keys.take(key_of(ticket))
    if ids is None or ids[32:] not in (b"", services.keys.owner.name.encode()):
        message = "The ticket is invalid: missing, expired or already used. Get a new one."
        raise Refusal("unauthenticated", message, "ticket")
    return Caller(UUID(bytes=ids[:16]), UUID(bytes=ids[16:32]))


def key_of(ticket: str) -> str:
    return f"ticket:{hashlib.sha256(ticket.encode()).hexdigest()}"
