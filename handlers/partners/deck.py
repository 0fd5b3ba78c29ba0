"""Dealing the deck."""

from datetime import UTC, date, datetime
from typing import Annotated, Literal
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Payload
from handlers.core.limits import Limit
from handlers.partners.deck_token import LIFETIME, Deal
from storage.profiles import onboarding
from storage.profiles.onboarding import Step
from storage.profiles.profiles import SkillLevel
from storage.records import Record

MAX_CARDS = 100
DEALS = Limit("decks", 120, 60)
NEEDED: tuple[Step, ...] = ("name", "age", "skill", "preferences", "location")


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
    # Why there are no cards, and the onboarding steps whose data the deck lacks.
    reason: Literal["profile_incomplete", "nobody_in_range"] | None
    missing: list[Step]


@read("deck:get", replica=True)
async def get_deck(call: Call, request: GetDeck) -> Deck:
    """People nearby who suit the caller, and the reverse: same skill first, then nearest."""
    await DEALS.spend(call.services, call.user_id)
    away = call.settings.deck_inactive_after
    since = (datetime.now(UTC) - away).date() if away else date.min
    return_after = call.settings.deck_return_after
    found = await call.services.nearby.candidates(call.db, since, request.size, return_after)
    people = found or []
    deal = Deal.new(call.services.secret("deck"), call.user_id, (p.id for p in people))
    cards = [
        Card(deal.card_id(p.id), p.id, p.name, p.age, p.skill_level, p.distance_km, p.photo, p.bio)
        for p in people
    ]
    if found is None:
        _, filled = await onboarding.status(call.db, call.user_id)
        missing = [step for step in NEEDED if step not in filled]
        return Deck(deal.token, LIFETIME * 1000, [], "profile_incomplete", missing)
    return Deck(deal.token, LIFETIME * 1000, cards, None if cards else "nobody_in_range", [])
