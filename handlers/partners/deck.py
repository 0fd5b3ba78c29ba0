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
from handlers.pictures import defaults
from storage.partners.deck import Candidate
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
    # A picture to show while `photo` is None.
    placeholder_photo: str | None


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
    placeholder = call.settings.placeholder_photo_url or defaults.url(call.settings, "person.png")
    cards = [_card(deal, person, placeholder) for person in people]
    if found is None:
        _, filled = await onboarding.status(call.db, call.user_id)
        missing = [step for step in NEEDED if step not in filled]
        return Deck(deal.token, LIFETIME * 1000, [], "profile_incomplete", missing)
    return Deck(deal.token, LIFETIME * 1000, cards, None if cards else "nobody_in_range", [])


def _card(deal: Deal, person: Candidate, placeholder: str) -> Card:
    return Card(
        deal.card_id(person.id),
        person.id,
        person.name,
        person.age,
        person.skill_level,
        person.distance_km,
        person.photo,
        person.bio,
        None if person.photo else placeholder,
    )
