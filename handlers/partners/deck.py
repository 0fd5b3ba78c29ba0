"""Dealing the deck."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Payload
from handlers.partners.deck_token import LIFETIME, Deal
from storage.partners.profiles import SkillLevel
from storage.records import Record

MAX_CARDS = 100


class GetDeck(Payload):
    size: Annotated[int, Meta(ge=1, le=MAX_CARDS)] = 20


class Card(Record):
    id: UUID
    target_id: UUID
    name: str | None
    age: int | None
    skill_level: SkillLevel | None
    distance_km: float
    photo: str | None
    bio: str | None


class Deck(Record):
    deck_token: str
    ttl_ms: int
    cards: list[Card]


@read("deck:get")
async def get_deck(call: Call, request: GetDeck) -> Deck:
    """People nearby who suit the caller, and the reverse: same skill first, then nearest."""
    deal = Deal.new(call.services.secret("deck"), call.user_id)
    people = await call.services.nearby.candidates(call.db, call.user_id, request.size)
    cards = [
        Card(deal.card_id(p.id), p.id, p.name, p.age, p.skill_level, p.distance_km, p.photo, p.bio)
        for p in people
    ]
    return Deck(deal.token, LIFETIME * 1000, cards)
