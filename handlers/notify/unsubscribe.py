"""Links that switch one kind of mail off without signing in. They never expire."""

import hmac
from typing import NamedTuple
from uuid import UUID

from handlers.core.call import Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify import choices
from storage.notify import recipients

PATH = "/api/mail/unsubscribe"
TOPIC_NAMES = {"unread_digest": "unread messages", "match_digest": "new matches"}


class Subscription(NamedTuple):
    user_id: UUID
    topic: str


def link(services: Services, subscription: Subscription) -> str:
    return f"{services.settings.base_url}{PATH}?token={_token(services, subscription)}"


def read_token(services: Services, token: str) -> Subscription | None:
    try:
        user, topic, _ = token.split(".")
        subscription = Subscription(UUID(user), topic)
        is_ours = hmac.compare_digest(token.encode(), _token(services, subscription).encode())
    except ValueError:
        return None
    return subscription if is_ours and topic in TOPIC_NAMES else None


async def unsubscribe(services: Services, subscription: Subscription) -> None:
    async def switch_off(work: Work) -> None:
        if await recipients.get(work.db, subscription.user_id):
            await choices.change(work, subscription.user_id, {subscription.topic: False})

    await write_as_system(services, switch_off)


def _token(services: Services, subscription: Subscription) -> str:
    claim = f"{subscription.user_id.hex}.{subscription.topic}"
    signature = hmac.digest(services.secret("unsubscribe"), claim.encode(), "sha256")
    return f"{claim}.{signature[:16].hex()}"
