"""Asking the floor for a spot, and answering."""

from typing import Annotated
from uuid import UUID

import msgspec
from msgspec import Meta

from handlers.core.call import Call, Work
from handlers.core.declare import event, job, write
from handlers.core.fields import ONE_LINE, Empty, WritePayload
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.gyms import floor, spot_news
from handlers.rules.words import check_text
from rooms.names import gym_room, user_room
from storage.errors import Refusal
from storage.gyms import check_ins, spots
from storage.gyms.check_ins import CheckIn
from storage.gyms.spots import Outcome, Spot, SpotRequest
from storage.profiles import profiles
from storage.records import Record

# They share the floor's snapshot with up to 1,000 members.
MAX_OPEN = 100
REQUESTS = Limit("requests for a spot", 10, 900)
CLAIMS = Limit("claims of a spot", 30, 900)


class RequestSpot(WritePayload):
    text: Annotated[str, Meta(max_length=200), ONE_LINE] | None = None


class Asked(msgspec.Struct):
    user_id: UUID
    request_id: UUID


@write("gym:requestSpot")
async def request_spot(call: Call, request: RequestSpot) -> SpotRequest:
    """Ask the floor for a spot, in place of any open request. A hidden member stays unnamed."""
    await call.require_finished_upgrade("Asking for a spot")
    own = await check_ins.current(call.db, call.user_id)
    if own is None:
        raise Refusal("not_found", "You are not checked in.")
    await check_text(call, "text", request.text)
    await call.lock([own.room])
    await _close(call, call.user_id, "withdrawn")
    if len(await spots.open_on_floor(call.db)) >= MAX_OPEN:
        raise Refusal("too_large", f"A gym has {MAX_OPEN} open requests for a spot at most.")
    await REQUESTS.spend(call.services, call.user_id)
    lifetime = call.settings.spot_request_ttl
    request_id = await spots.insert(call.db, request.text, lifetime)
    await spot_news.tell(call, own.gym_id, call.user_id, spot_news.REQUESTED)
    await call.enqueue(lapse, Asked(call.user_id, request_id), delay=lifetime)
    _, view = await _find(call, request_id)
    return view


class AboutSpot(WritePayload):
    request_id: UUID


class SpotClaim(Record):
    request_id: UUID
    # These two are null if whoever is coming is hidden.
    user_id: UUID | None
    name: str | None


CLAIMED = event("gym:spotClaimed", SpotClaim, "Someone is coming to spot the user.")


@write("gym:claimSpot")
async def claim_spot(call: Call, request: AboutSpot) -> SpotRequest:
    """Answer a request. One person succeeds, and the rest get `conflict`."""
    own = await check_ins.current(call.db, call.user_id)
    if own is None:
        raise _no_such_request()
    spot, view = await _claimable(call, request.request_id)
    call.quote(spot.user_id)
    if spot.is_claimed_by_caller:
        return view
    await call.lock([user_room(spot.user_id), gym_room(own.gym_id)])
    spot, view = await _claimable(call, view.id)  # Somebody else may have been quicker.
    await CLAIMS.spend(call.services, call.user_id)
    if not await spots.claim(call.db, view.id):
        raise _no_such_request()
    await spot_news.tell(call, own.gym_id, spot.user_id)
    call.announce([user_room(spot.user_id)], CLAIMED, await _claim(call, own, view.id))
    return view


@write("gym:withdrawSpot")
async def withdraw_spot(call: Call, request: AboutSpot) -> Empty:
    """Take back the caller's request. One that has ended stays as it is."""
    if not await spots.is_own(call.db, request.request_id):
        raise _no_such_request()
    await _close(call, call.user_id, "withdrawn", request.request_id)
    return Empty()


@job("gym:lapseSpot")
async def lapse(services: Services, asked: Asked) -> None:
    async def close(work: Work) -> None:
        await _close(work, asked.user_id, "lapsed", asked.request_id)

    await write_as_system(services, close, rooms=[user_room(asked.user_id)])


async def _close(
    work: Work, user_id: UUID, outcome: Outcome, request_id: UUID | None = None
) -> None:
    if gym_id := await floor.lock_gym_of(work, user_id):
        await spots.close(work.db, user_id, outcome, request_id)
        await spot_news.tell(work, gym_id, user_id)


async def _find(call: Call, request_id: UUID) -> tuple[Spot, SpotRequest]:
    spot = await spots.find_on_floor(call.db, request_id)
    if spot and (view := spot_news.as_seen_by(call.user_id, spot.appearance)):
        return spot, view
    raise _no_such_request()


async def _claimable(call: Call, request_id: UUID) -> tuple[Spot, SpotRequest]:
    spot, view = await _find(call, request_id)
    if spot.outcome == "withdrawn":
        raise _no_such_request()
    if spot.user_id == call.user_id:
        raise Refusal("forbidden", "This is the caller's own request.", "requestId")
    if spot.outcome == "lapsed":
        raise Refusal("expired", "This request has lapsed.", "requestId")
    if spot.outcome == "claimed" and not spot.is_claimed_by_caller:
        raise Refusal("conflict", "Somebody else is on their way.", "requestId")
    return spot, view


async def _claim(call: Call, own: CheckIn, request_id: UUID) -> SpotClaim:
    if not own.visible:
        return SpotClaim(request_id, None, None)
    return SpotClaim(request_id, call.user_id, (await profiles.get(call.db, call.user_id)).name)


def _no_such_request() -> Refusal:
    return Refusal("not_found", "No such request on the caller's floor.", "requestId")
