"""Keeping the whole cluster's mail under the provider's rate."""

import asyncio
import math
import time

from handlers.core.services import Services

# Resend's allowance for a new team.
RESEND_PER_SECOND = 5
# Requests that leave evenly do not arrive evenly.
MARGIN = 1.1


def mails_per_second(services: Services) -> int | None:
    settings = services.settings
    is_resend = settings.mail_url.startswith("resend:")
    return settings.mail_per_second or (RESEND_PER_SECOND if is_resend else None)


async def await_turn(services: Services, per_second: int, *, can_wait: bool) -> None:
    """The clock is cut into turns of one mail each.

    Mail that somebody is waiting for books the first free turn, however far ahead. Mail that can
    wait only ever asks for the next one, so it gets those that are left over.
    """
    length, turn = MARGIN / per_second, 0
    while True:
        turn = max(turn, int(time.time() / length)) + 1
        starts_at = turn * length
        kept_for = math.ceil(starts_at - time.time()) + 2
        takers, _ = await services.keys.count(f"mail:turn:{turn}", kept_for)
        if takers == 1 or can_wait:
            await asyncio.sleep(starts_at - time.time())
        if takers == 1:
            return
