"""Swiping, and the match that two yeses make."""

from contextlib import suppress
from functools import partial
from typing import Annotated
from uuid import UUID

import msgspec
from msgspec import Meta

from handlers.core.call import Call, canonical_json, fingerprint
from handlers.core.declare import event, write
from handlers.core.facts import Fact
from handlers.core.fields import ClientId, Payload, WritePayload
from handlers.core.services import Services
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from handlers.partners.deck import MAX_CARDS
from handlers.partners.deck_token import Deal
from rooms.names import user_room
from storage.chat import conversations
from storage.errors import Refusal
from storage.partners import matches, swipes
from storage.partners.swipes import Decision
from storage.profiles import profiles
from storage.profiles.profiles import Person
from storage.records import Record, to_json


class Match(Record):
    match_id: UUID
    conversation_id: UUID
    partner: Person


class NewMatch(Record):
    match: Match


MATCH_NEW = event("match:new", NewMatch, "Two people said yes, and their conversation is open.")


class Matched(Fact, frozen=True):
    """Both users' rooms are held."""

    user_id: UUID
    other_id: UUID
    match_id: UUID


class Swipe(Payload):
    card_id: UUID
    decision: Decision
    client_id: ClientId


class SwipeCards(WritePayload):
    deck_token: Annotated[str, Meta(max_length=2000)]
    items: Annotated[list[Swipe], Meta(min_length=1, max_length=MAX_CARDS)]

    def __post_init__(self) -> None:
        if any(item.client_id == self.client_id for item in self.items):
            raise Refusal("invalid", "clientId must differ from those of the items.", "clientId")


class SwipeResult(Record):
    card_id: UUID
    match: Match | None


class SwipeResults(Record):
    results: list[SwipeResult]


class _Decided(Record):
    target_id: UUID
    decision: Decision
    client_id: str
    fingerprint: bytes
    result: str


def _without_match(services: Services, user_id: UUID, request: SwipeCards) -> object:
    """For store_swipes(): each swipe as it is to be stored, and the result if none is a match."""
    try:
        deal = Deal.reopen(services.secret("deck"), user_id, request.deck_token)
    except Refusal:
        return None
    results = [SwipeResult(item.card_id, None) for item in request.items]
    decided = [
        _Decided(target_id, item.decision, item.client_id, _fingerprint(item), to_json(result))
        for item, result in zip(request.items, results, strict=True)
        if (target_id := deal.target_id(item.card_id))
    ]
    if len({each.client_id for each in decided}) < len(results):
        return None
    return {"swipes": decided, "result": to_json(SwipeResults(results))}


def _fingerprint(item: Swipe) -> bytes:
    return fingerprint("deck:swipe", canonical_json(item))


@write("deck:swipe", shortcut=_without_match)
async def swipe_cards(call: Call, request: SwipeCards) -> SwipeResults:
    """Decide on cards, all of them or none. A decision can be changed until it matches."""
    secret = call.services.secret("deck")
    open_deal = partial(Deal.reopen, secret, call.user_id, request.deck_token)
    # Holding both people's rooms is what makes two simultaneous yeses one match. A dead token
    # matters only below, since a repeat needs none.
    with suppress(Refusal):
        deal = open_deal()
        liked = (deal.target_id(item.card_id) for item in request.items if item.decision == "yes")
        await call.lock(user_room(target_id) for target_id in liked if target_id)

    async def apply(index: int, item: Swipe) -> SwipeResult:
        target_id = open_deal().target_id(item.card_id)
        if target_id is None:
            raise Refusal("invalid", "This deck has no such card.", f"items[{index}].cardId")
        return SwipeResult(item.card_id, await _decide(call, target_id, item.decision))

    results = []
    for index, item in enumerate(request.items):
        result = await call.once(item.client_id, _fingerprint(item), partial(apply, index, item))
        results.append(msgspec.json.decode(result, type=SwipeResult))
    call.quote(*(result.match.partner.id for result in results if result.match))
    return SwipeResults(results)


async def _decide(call: Call, target_id: UUID, decision: Decision) -> Match | None:
    # Someone who has left or blocked since the deal looks like someone who has not said yes.
    if not await swipes.store(call.db, target_id, decision):
        return None
    if decision == "yes" and (match_id := await matches.match_if_mutual(call.db, target_id)):
        await swipes.note_match(call.db, target_id)
        return await _open(call, match_id, target_id)
    if earlier := await swipes.match_made(call.db, target_id):
        call.quote(target_id)
        return Match(*earlier, await profiles.person(call.db, target_id))
    return None


async def _open(call: Call, match_id: UUID, partner_id: UUID) -> Match:
    """Opens the conversation, and tells each of the two about the other."""
    conversation_id = await conversations.open_for_match(call.db, match_id, call.settings.chat_ttl)
    theirs = Match(match_id, conversation_id, await profiles.person(call.db, call.user_id))
    mine = Match(match_id, conversation_id, await profiles.person(call.db, partner_id))
    call.quote(partner_id)
    call.announce([user_room(partner_id)], MATCH_NEW, NewMatch(theirs))
    call.announce([user_room(call.user_id)], MATCH_NEW, NewMatch(mine))
    await call.happened(Matched(call.user_id, partner_id, match_id))
    await push_about(call, partner_id, word_match, MatchMade(match_id, conversation_id))
    return mine


class MatchMade(Record):
    match_id: UUID
    conversation_id: UUID


@wording("match:new", "match", Words("It's a match", "Somebody wants to train with you."))
async def word_match(call: Call, about: MatchMade) -> Words | None:
    name = (await conversations.summary(call.db, about.conversation_id)).partner.name
    return Words("It's a match", f"You and {name or 'someone'} want to train together. Say hello!")
