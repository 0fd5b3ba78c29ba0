"""Sending the pushes that wait, in batches, and acting on their tickets and receipts."""

import asyncio
from collections import Counter
from datetime import timedelta
from typing import Any
from uuid import UUID

import msgspec
import structlog

from handlers.core.declare import job, schedule
from handlers.core.services import Services
from handlers.notify import expo
from handlers.notify.choices import is_quiet
from handlers.notify.expo import Outcome
from handlers.notify.wording import words_now
from storage import mailbox
from storage.jobs import PassingFailure, PermanentFailure
from storage.notify import pushes
from storage.notify.pushes import Ticket, WaitingPush
from storage.records import Record

log = structlog.get_logger()

# For the whole cluster. Expo allows 600 pushes a second, which is six full requests.
REQUESTS_PER_SECOND = 5
RECEIPT_AFTER = timedelta(minutes=15)

DEAD_TOKEN = "DeviceNotRegistered"
PASSING_ERRORS = ("MessageRateExceeded", "ExpoError", "ProviderError")


class Delivery(Record):
    id: UUID


@job("push:send")
async def deliver_pushes(services: Services, delivery: Delivery) -> None:
    """Sends all that waits, whoever queued it. In a busy minute most jobs find nothing left."""
    put_off: set[int] = set()
    while await _await_turn(services, delivery):
        async with services.database.connection() as db:
            taken = await pushes.take(db, delivery.id, expo.MESSAGES_PER_REQUEST, put_off)
        if not taken:
            break
        wanted = [push for push in _wanted(taken) if await _reword(services, push)]
        async with services.database.connection() as db:
            await pushes.remove(db, {push.id for push in taken} - {push.id for push in wanted})
        if wanted:
            put_off |= await _send(services, wanted)
    if put_off:
        raise PassingFailure(f"Expo put off {len(put_off)} of the pushes.")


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
        push.content.title, push.content.body = words
    return words is not None


async def _send(services: Services, batch: list[WaitingPush]) -> set[int]:
    """Returns those that should be tried again later."""
    messages = [_message(push) for push in batch]
    if (folder := services.settings.dev_folder) and not services.settings.expo_url:
        for push, message in zip(batch, messages, strict=True):
            mailbox.put(folder, push.id, msgspec.convert(message, mailbox.Push))
        return await _record(services, batch, [Outcome(None, None)] * len(batch))
    try:
        return await _record(services, batch, await expo.send(services, messages))
    except expo.MixedProjects as mixed:
        project_of = {token: n for n, tokens in enumerate(mixed.groups) for token in tokens}
    groups: dict[int | None, list[WaitingPush]] = {}
    for push in batch:
        groups.setdefault(project_of.get(push.token or ""), []).append(push)
    if len(groups) == 1:
        raise PermanentFailure("Expo found several projects in a batch, and did not say which.")
    return {push_id for group in groups.values() for push_id in await _send(services, group)}


def _message(push: WaitingPush) -> dict[str, Any]:
    content = push.content
    # iOS replaces a notification by collapseId, and Android by tag.
    collapse = dict.fromkeys(("collapseId", "tag"), content.collapse) if content.collapse else {}
    return {
        "to": push.token,
        "title": content.title,
        "body": content.body,
        "data": content.data,
        "sound": "default",
        "priority": "high",
        "ttl": push.seconds_left,
        **collapse,
    }


async def _record(
    services: Services, batch: list[WaitingPush], outcomes: list[Outcome]
) -> set[int]:
    sent = list(zip(batch, outcomes, strict=True))
    put_off = {push.id for push, outcome in sent if outcome.error in PASSING_ERRORS}
    tickets = [Ticket(o.ticket_id, push.login_id, push.taken_at) for push, o in sent if o.ticket_id]
    async with services.database.connection() as db:
        await pushes.remove(db, {push.id for push in batch} - put_off)
        await pushes.add_tickets(db, tickets)
        for push, outcome in sent:
            if outcome.error == DEAD_TOKEN:
                await pushes.drop_token(db, push.login_id, push.taken_at)
    _report(outcomes)
    return put_off


@schedule("push:checkReceipts", "*/5 * * * *")
async def read_receipts(services: Services) -> None:
    """Apple and Google mostly report a removed app only here."""
    last_id = ""
    while True:
        async with services.database.connection() as db:
            tickets = await pushes.tickets_older_than(
                db, RECEIPT_AFTER, last_id, expo.RECEIPTS_PER_REQUEST
            )
        if not tickets:
            return
        receipts = await expo.receipts(services, [ticket.id for ticket in tickets])
        async with services.database.connection() as db:
            for ticket in tickets:
                if ticket.id in receipts and receipts[ticket.id].error == DEAD_TOKEN:
                    await pushes.drop_token(db, ticket.login_id, ticket.sent_at)
            await pushes.remove_tickets(db, list(receipts))
        _report(list(receipts.values()))
        last_id = tickets[-1].id


def _report(outcomes: list[Outcome]) -> None:
    for error, count in Counter(outcome.error for outcome in outcomes).items():
        if error not in (None, DEAD_TOKEN):
            log.warning("Expo did not deliver pushes", cause=error, count=count)
