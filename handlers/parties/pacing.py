"""Skipping a turn, and setting the party's rest clock."""

from datetime import timedelta
from typing import Annotated

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Time, plausible_time
from handlers.core.limits import Limit
from handlers.parties import turns
from handlers.parties.holding import hold_as_member, require_under_way
from handlers.parties.joining import AboutParty
from handlers.parties.news import PartyRest
from handlers.training.athletes import now
from handlers.training.fields import RestSeconds
from storage.errors import Refusal
from storage.records import Record
from storage.training.workouts import Rest

PACING = Limit("skips and rests", 60, 60)
# For a call to arrive in, since one that stops the clock is over at once.
SLACK = timedelta(seconds=10)


class SkipTurn(AboutParty):
    # Of the turn to skip. With it, two who tap at once, or a call from an outbox, skip no other.
    number: Annotated[int, Meta(ge=1, le=2**31 - 1)] | None = None


class Skip(Record):
    skipped: bool


@write("party:skip")
async def skip_turn(call: Call, request: SkipTurn) -> Skip:
    """Pass the turn to the next lifter. Any member may, so that nobody can hold the others up."""
    await PACING.spend(call.services, call.user_id)
    async with hold_as_member(call, request.party_id) as held:
        bar, lifter = held.party.bar, turns.holder(held)
        if bar is None:
            raise Refusal("conflict", "This party takes no turns.", "partyId")
        is_due = bool(bar.turn and request.number in (None, bar.turn.number))
        if lifter and is_due:
            bar.lapses = 0
            await turns.pass_on(held, lifter)
    return Skip(is_due)


class StartPartyRest(AboutParty):
    duration_s: RestSeconds
    started_at: Time | None = None

    def __post_init__(self) -> None:
        self.started_at = plausible_time("startedAt", self.started_at)


@write("party:rest")
async def start_rest(call: Call, request: StartPartyRest) -> PartyRest:
    """Set the party's one rest clock. `durationS: 0` stops it. Without turns, it is the host's."""
    await PACING.spend(call.services, call.user_id)
    async with hold_as_member(call, request.party_id) as held:
        party = held.party
        require_under_way(party)
        if not party.turns and party.host_id != call.user_id:
            raise Refusal("forbidden", "Without turns, only the host sets the clock.", "partyId")
        began = min(request.started_at or now(), now())
        rest = Rest(began, began + timedelta(seconds=request.duration_s))
        # One that has waited in an outbox must not replace a later one, or come when over.
        is_late = rest.ends_at < now() - SLACK or (party.rest and began < party.rest.started_at)
        if not is_late:
            held.set_rest(rest if request.duration_s else None)
    return PartyRest(party.rest)
