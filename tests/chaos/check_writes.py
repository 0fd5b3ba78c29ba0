"""Each acknowledged write is there once, in its sender's order."""

import math
from collections import Counter
from itertools import pairwise

CARRY_THEIR_PLACE = ("chat:send", "workout:log", "workout:cheer", "workout:update")
BLOCK_EVENTS = {"user:block": "user:blocked", "user:unblock": "user:unblocked"}


def check_writes(phone, truth):
    yield from (f"never acknowledged: {write.name}" for write in phone.habits.outbox)
    yield from _check_stored_once(phone, truth)
    yield from _check_refusals(phone, truth)
    yield from _check_order(phone, truth)
    yield from _check_receipts(phone, truth)


def _check_stored_once(phone, truth):
    for place, write in enumerate(phone.habits.writes):
        rows, which = truth.written[phone.user_id][place], f"{place} of {phone.user_id}"
        if len(rows) > 1:
            yield f"doubled: {write.name} {which}"
        elif write.result is None:
            continue
        elif write.name == "deck:swipe":
            decision = truth.swipes.get((phone.user_id, write.target))
            if decision != write.payload["items"][0]["decision"]:
                yield f"lost: {write.name} {which}"
        elif write.name in CARRY_THEIR_PLACE:
            if not rows:
                yield f"lost: {write.name} {which}"
            elif any(rows[0][field] != write.result.get(field) for field in ("id", "number")):
                yield f"wrong result: {write.name} {which}"

    sent = [BLOCK_EVENTS[write.name] for write in phone.habits.writes if write.name in BLOCK_EVENTS]
    if sent != [event.name for event in truth.events(phone.room, *BLOCK_EVENTS.values())]:
        yield f"lost or doubled: a block or its lifting by {phone.user_id}"


def _check_refusals(phone, truth):
    blocks = truth.blocks(phone)
    for write in phone.habits.writes:
        was_refused = write.result is None and write.answered_at and not write.may_get
        if was_refused and not _met_block(write, blocks):
            yield f"refused: {write.name} of {phone.user_id}, while no block stood"


def _met_block(write, blocks):
    return write.may_be_refused and any(
        block.touches(write.queued_at, write.answered_at or math.inf) for block in blocks
    )


def _check_order(phone, truth):
    changes = iter(truth.events(phone.room, *BLOCK_EVENTS.values()))
    blocks, last_number, last_time = truth.blocks(phone), {}, 0
    for place, write in enumerate(phone.habits.writes):
        # A refusal is not remembered. If it is lost, the retry may succeed after later writes.
        if _met_block(write, blocks):
            continue
        if write.name in BLOCK_EVENTS:
            rows = [{"at": event.at, "number": None}] if (event := next(changes, None)) else []
        else:
            rows = truth.written[phone.user_id][place][:1]
        for row in rows:
            number = row["number"]
            if row["at"] < last_time or (number and number <= last_number.get(row["parent"], 0)):
                yield f"reordered: {write.name} {place} of {phone.user_id}"
            last_time = row["at"]
            if number:
                last_number[row["parent"]] = number


def _is_in_group(write, phone):
    return write.payload.get("conversationId") == phone.habits.crew.group_id


def _check_receipts(phone, truth):
    me, chat = phone.user_id, phone.habits.coaching_chat
    # A receipt has no row or time, so the sender's room shows its order among their messages.
    expected, furthest = [], Counter()
    for place, write in enumerate(phone.habits.writes):
        if write.may_be_refused or not write.result or _is_in_group(write, phone):
            continue
        if write.name == "chat:send":
            expected.append(str(place))
        elif write.name == "chat:read":
            conversation, number = write.payload["conversationId"], write.payload["number"]
            if number > furthest[conversation]:
                furthest[conversation] = number
                expected.append((conversation, number))
            if write.result["number"] != furthest[conversation]:
                yield f"wrong result: chat:read {place} of {me}"

    logged, receipts = [], {}
    for name, data, _ in truth.events(phone.room, "chat:message", "chat:read"):
        if name == "chat:read":
            conversation, number = data["conversationId"], data["number"]
            receipts.setdefault((conversation, data["userId"]), []).append(number)
            if data["userId"] == me and conversation != chat:
                logged.append((conversation, number))
        elif data["message"]["senderId"] == me and data["message"]["conversationId"] != chat:
            logged.append(data["message"]["body"])
    if logged != expected:
        yield f"reordered: the room of {me} does not have their receipts and messages as sent"

    for write in phone.habits.writes:
        if write.name == "chat:read" and write.result and not _is_in_group(write, phone):
            stored = truth.members[write.payload["conversationId"]][me]
            if not write.payload["number"] <= write.result["number"] <= stored:
                yield f"lost: a receipt of {me}"
    for conversation in (*phone.habits.conversations, chat):
        for reader, stored in truth.members[conversation].items():
            numbers = [0, *receipts.get((conversation, reader), [])]
            if numbers[-1] != stored or any(a >= b for a, b in pairwise(numbers)):
                yield f"backwards: {me} heard {reader} read {numbers}, and {stored} is stored"
