"""How a coaching comes about and ends: by an accepted offer, or by an administrator."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.coaching import pairs
from handlers.coaching.pairs import Coaching, rooms_of
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Cursor, Empty, PageSize, Payload, WritePayload
from handlers.core.limits import Limit
from rooms.names import user_room
from storage import audit
from storage.accounts.users import ADMINISTRATORS, COACHES
from storage.authority import administered, authority_over, owner_rights
from storage.coaching import coaching
from storage.coaching.coaching import Offer, Pair, Someone
from storage.errors import Refusal
from storage.records import Record

MOST_OPEN_OFFERS = 1000
OFFERS = Limit("offers to coach", 500, 24 * 3600)


class OfferCoaching(WritePayload):
    athlete_id: UUID | None = None
    username: Annotated[str, Meta(max_length=30)] | None = None

    def __post_init__(self) -> None:
        if (self.athlete_id is None) == (self.username is None):
            raise Refusal("invalid", "Give either athleteId or username.", "athleteId")


class Offered(Record):
    coach: Someone


OFFERED = event("coaching:offered", Offered, "A coach asks to see the user's training.")


@write("coaching:offer", roles=COACHES)
async def offer(call: Call, request: OfferCoaching) -> Pair:
    """Offer to coach a member of the caller's tenant. It shows nothing until they accept."""
    field = "athleteId" if request.athlete_id else "username"
    await OFFERS.spend(call.services, call.user_id)
    async with owner_rights(call.db):
        athlete_id = request.athlete_id or await coaching.id_of(call.db, request.username or "")
        if athlete_id is None:
            raise _no_such_user(field)
        pair = _pair(call.user_id, athlete_id, field)
        await call.lock(rooms_of(pair))
        if not await coaching.may_meet(call.db, pair):
            raise _no_such_user(field)
        if await coaching.exists(call.db, "coaching", pair):
            raise Refusal("conflict", "The caller already coaches this athlete.", field)
        if await coaching.add(call.db, "coaching_offers", pair):
            coach = await coaching.someone(call.db, call.user_id)
            call.announce([user_room(athlete_id)], OFFERED, Offered(coach))
        open_offers = await coaching.count(call.db, "coaching_offers", "coach", call.user_id)
        if open_offers > MOST_OPEN_OFFERS:
            raise Refusal("too_large", f"A coach has {MOST_OPEN_OFFERS} open offers at most.")
    call.quote(athlete_id)
    return pair


class ListOffers(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class Offers(Record):
    offers: list[Offer]
    next: str | None


@read("coaching:listOffers")
async def list_offers(call: Call, request: ListOffers) -> Offers:
    """Unanswered offers that the caller has made or received, the newest first."""
    before = cursors.decode(request.cursor)
    async with owner_rights(call.db):
        rows = await coaching.offers(call.db, call.user_id, before, request.limit + 1)
    return Offers(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.person.id)))


class AcceptCoach(WritePayload):
    coach_id: UUID


@write("coaching:accept")
async def accept(call: Call, request: AcceptCoach) -> Coaching:
    """Accept an offer. The coach then sees all of the caller's training, private workouts too."""
    pair = Pair(request.coach_id, call.user_id)
    await call.lock(rooms_of(pair))
    async with owner_rights(call.db):
        is_offered = await coaching.exists(call.db, "coaching_offers", pair)
        if not (is_offered and await coaching.may_meet(call.db, pair)):
            raise Refusal("not_found", "No such offer.", "coachId")
        return await pairs.begin(call, pair)


class AssignCoach(WritePayload):
    coach_id: UUID
    athlete_id: UUID


@write("coaching:assign", roles=ADMINISTRATORS)
async def assign(call: Call, request: AssignCoach) -> Coaching:
    """Give an athlete a coach of the same tenant. Both are told, and either can end it."""
    pair = _pair(request.coach_id, request.athlete_id, "athleteId")
    await call.lock(rooms_of(pair))
    if (await administered(call.db, pair.coach_id, "coachId")).role not in COACHES:
        raise Refusal("invalid", "coachId must be a coach: see member:setRole.", "coachId")
    async with authority_over(call.db, pair.athlete_id, "athleteId") as athlete:
        if not await coaching.may_meet(call.db, pair):
            message = "The two must be active members of one tenant, with no block between them."
            raise Refusal("conflict", message, "athleteId")
        await _audit(call, "coaching:assign", pair, athlete.tenant_id)
        return await pairs.begin(call, pair)


class EndCoaching(WritePayload):
    # Whichever is left out is the caller.
    coach_id: UUID | None = None
    athlete_id: UUID | None = None


@write("coaching:end")
async def end(call: Call, request: EndCoaching) -> Empty:
    """End a coaching, or decline or withdraw an offer: as either side, or as an administrator."""
    pair = _pair(request.coach_id or call.user_id, request.athlete_id or call.user_id, "athleteId")
    await call.lock(rooms_of(pair))
    if call.user_id not in (pair.coach_id, pair.athlete_id):
        async with authority_over(call.db, pair.athlete_id, "athleteId") as athlete:
            await _audit(call, "coaching:end", pair, athlete.tenant_id)
    async with owner_rights(call.db):
        if not await pairs.end(call, [pair]):
            raise Refusal("not_found", "No such coaching or offer.")
    return Empty()


def _pair(coach_id: UUID, athlete_id: UUID, field: str) -> Pair:
    if coach_id == athlete_id:
        raise Refusal("invalid", "The coach and the athlete must be two people.", field)
    return Pair(coach_id, athlete_id)


async def _audit(call: Call, action: str, pair: Pair, tenant_id: UUID) -> None:
    details = {"coachId": pair.coach_id}
    await audit.record(
        call.db, action, tenant_id=tenant_id, target_id=pair.athlete_id, details=details
    )


def _no_such_user(field: str) -> Refusal:
    return Refusal("not_found", "No such user.", field)
