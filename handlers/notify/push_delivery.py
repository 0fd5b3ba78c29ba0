"""Sending the pushes that wait, in batches, and acting on their tickets."""

import asyncio
from datetime import timedelta
from typing import Any
from uuid import UUID

import msgspec

from handlers.core.declare import job
from handlers.core.services import Services
from handlers.notify import expo
from handlers.notify.choices import is_quiet
from handlers.notify.expo import Outcome
from handlers.notify.wording import words_now
from storage import mailbox
from storage.jobs import JobFailure, PassingFailure, PermanentFailure
from storage.notify import pushes
from storage.notify.pushes import Ticket, WaitingPush
from storage.records import Record

# For the whole cluster. Expo allows 600 pushes a second, which is six full requests.
REQUESTS_PER_SECOND = 5
# Google holds pushes under this many keys for a phone that is offline, and drops any of the rest.
COLLAPSE_KEYS = 4

# Why each push is still owed, by its id.
Owed = dict[int, JobFailure]


class Delivery(Record):
    id: UUID


@job("push:send")
async def deliver_pushes(services: Services, delivery: Delivery) -> None:
    """Sends all that waits, whoever queued it. In a busy minute most jobs find nothing left."""
    owed: Owed = {}
    while await _await_turn(services, delivery):
        async with services.database.connection() as db:
            taken = await pushes.take(db, delivery.id, expo.MESSAGES_PER_REQUEST, owed)
        if not taken:
            break
        wanted = [push for push in _wanted(taken) if await _reword(services, push)]
        async with services.database.connection() as db:
            await pushes.remove(db, {push.id for push in taken} - {push.id for push in wanted})
        if wanted:
            owed |= await _send(services, wanted)
    if owed:
        # While any may yet leave, the job is tried again.
        passing = [failure for failure in owed.values() if isinstance(failure, PassingFailure)]
        raise max(passing, key=lambda failure: failure.wait) if passing else owed.popitem()[1]


async def _await_turn(services: Services, delivery: Delivery) -> bool:
    """False as soon as nothing is left to send."""
    while True:
        async with services.database.connection() as db:
            if not await pushes.any_for(db, delivery.id):
                return False
        used, left_ms = await services.keys.count("expo:requests", 1)
        if used <= REQUESTS_PER_SECOND:
            return True
        await asyncio.sleep(max(left_ms, 10) / 1000)


def _wanted(taken: list[WaitingPush]) -> list[WaitingPush]:
    """Of those that would replace each other on one device, only the last."""
    latest = {
        (push.login_id, push.content.collapse or push.id): push
        for push in taken
        if push.token
        and push.seconds_left > 0
        and push.topic not in push.muted
        and not is_quiet(push, push.taken_at)
    }
    return list(latest.values())


async def _reword(services: Services, push: WaitingPush) -> bool:
    """False if there is nothing to say any more."""
    if words := await words_now(services, push.user_id, push.content):
        push.content.title, push.content.body, push.badge = words
    return words is not None


async def _send(services: Services, batch: list[WaitingPush]) -> Owed:
    messages = [await _message(services, push) for push in batch]
    if (folder := services.settings.dev_folder) and not services.settings.expo_url:
        for push, message in zip(batch, messages, strict=True):
            mailbox.put(folder, push.id, msgspec.convert(message, mailbox.Push))
        return await _record(services, batch, [Outcome(None, None)] * len(batch))
    try:
        return await _record(services, batch, await expo.send(services, messages))
    except expo.MixedProjects as mixed:
        return await _send_by_project(services, batch, mixed.groups)
    except PermanentFailure as refusal:
        # It may concern this project alone, so the next batch still gets its chance.
        return {push.id: refusal for push in batch}


async def _send_by_project(
    services: Services, batch: list[WaitingPush], projects: list[list[str]]
) -> Owed:
    project_of = {token: n for n, tokens in enumerate(projects) for token in tokens}
    groups: dict[int | None, list[WaitingPush]] = {}
    for push in batch:
        groups.setdefault(project_of.get(push.token or ""), []).append(push)
    if len(groups) == 1:
        raise PermanentFailure("Expo found several projects in a batch, and did not say which.")
    owed: Owed = {}
    for group in groups.values():
        try:
            owed |= await _send(services, group)
        except PassingFailure as failure:  # Each project has its own rate limit.
            owed |= {push.id: failure for push in group}
    return owed


async def _message(services: Services, push: WaitingPush) -> dict[str, Any]:
    content, has_badge = push.content, push.badge is not None and services.settings.push_badge
    return {
        "to": push.token,
        "title": content.title,
        "body": content.body,
        "data": content.data,
        "sound": "default",
        "priority": "high",
        "ttl": push.seconds_left,
        **({"badge": push.badge} if has_badge else {}),
        **await _collapsing(services, push),
    }


async def _collapsing(services: Services, push: WaitingPush) -> dict[str, str]:
    """Android replaces a notification by `tag`, and iOS by `collapseId`.

    That is also Google's collapse key, and a token does not say which kind of phone it is for.
    """
    if not (key := push.content.collapse):
        return {}
    lifetime = timedelta(seconds=push.seconds_left)
    async with services.database.connection() as db:
        fits = await pushes.use_collapse_key(db, push.login_id, key, lifetime, COLLAPSE_KEYS)
    return {"tag": key, "collapseId": key} if fits else {"tag": key}


async def _record(services: Services, batch: list[WaitingPush], outcomes: list[Outcome]) -> Owed:
    sent = list(zip(batch, outcomes, strict=True))
    owed: Owed = {
        push.id: PassingFailure(f"Expo put a push off with {outcome.error}.")
        for push, outcome in sent
        if outcome.error in expo.PASSING_ERRORS
    }
    tickets = {
        push.id: Ticket(outcome.ticket_id, push.login_id, push.taken_at)
        for push, outcome in sent
        if outcome.ticket_id
    }
    # A node of format 1 has put a user's text into its push, so that is not kept.
    held = {
        push.id: tickets[push.id].holder
        for push in batch
        if push.id in tickets and push.content.wording is not None
    }
    async with services.database.connection() as db:
        await pushes.hand_over(db, held)
        await pushes.remove_replaced(db, tickets)
        await pushes.remove(db, {push.id for push in batch} - owed.keys() - held.keys())
        await pushes.add_tickets(db, list(tickets.values()))
        for push, outcome in sent:
            if outcome.error == expo.DEAD_TOKEN:
                await pushes.drop_token(db, push.login_id, push.taken_at)
    expo.report(outcomes)
    return owed
