"""A party's snapshot, and a user's list of them."""

from uuid import UUID

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from handlers.core.joining import room_state
from handlers.parties.holding import get_known
from storage.authority import owner_rights
from storage.parties import members, parties
from storage.parties.members import Member, Summary
from storage.parties.parties import ListedParty, Party, Turn
from storage.records import Record
from storage.training.workouts import Rest


class PartyState(Record):
    party: Party
    # In the order of joining.
    members: list[Member]
    turn: Turn | None
    rest: Rest | None


@room_state("party")
async def party_state(call: Call, party_id: UUID) -> PartyState:
    party = await get_known(call, party_id)
    async with owner_rights(call.db):
        present = await members.in_order(call.db, party_id)
    return PartyState(party.outline(), present, party.bar.turn if party.bar else None, party.rest)


class GetParty(Payload):
    party_id: UUID


class PartyDetails(PartyState):
    member_count: int
    summaries: list[Summary]


@read("party:get")
async def get_party(call: Call, request: GetParty) -> PartyDetails:
    """A party as it stands. Until they join, the invited get `party` and `memberCount` alone."""
    state = await party_state(call, request.party_id)
    count = len(state.members)
    if all(each.user_id != call.user_id for each in state.members):
        return PartyDetails(state.party, [], None, None, count, [])
    async with owner_rights(call.db):
        summaries = await members.summaries(call.db, request.party_id)
    return PartyDetails(state.party, state.members, state.turn, state.rest, count, summaries)


class ListParties(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 20


class Parties(Record):
    parties: list[ListedParty]
    next: str | None


@read("party:list")
async def list_parties(call: Call, request: ListParties) -> Parties:
    """The parties that the caller is in or is invited to, newest first."""
    rows = await parties.newest(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Parties(*cursors.page(rows, request.limit, lambda row: (row.started_at, row.id)))
