"""What a party's room hears, and what its people hear in their own."""

from datetime import datetime
from typing import Literal
from uuid import UUID

import msgspec

from handlers.core.declare import event
from storage.parties.members import Member, Summary
from storage.parties.parties import Party, Turn
from storage.records import Record
from storage.training.cheers import Cheer
from storage.training.sets import RecordMetric, Set
from storage.training.workouts import Rest

Cause = Literal["left", "removed", "expired"]


class PartyMemberNews(Record):
    member: Member


class PartyMemberRef(Record):
    user_id: UUID


class PartySet(Record, omit_defaults=True):
    user_id: UUID
    set: Set
    # The member's totals after it.
    set_count: int
    volume_kg: float
    # The earlier personal records that it beats, if any.
    records: list[RecordMetric] = msgspec.field(default_factory=list)


class PartySetRef(Record):
    user_id: UUID
    set_id: UUID
    set_count: int
    volume_kg: float


class PartyCheer(Record):
    # Whom it is for.
    user_id: UUID
    cheer: Cheer


class PartyRest(Record):
    rest: Rest | None


class PartyEnd(Record):
    ended_at: datetime
    summaries: list[Summary]


SET = event("party:set", PartySet, "A member logged a set.")
SET_UPDATED = event("party:setUpdated", PartySet, "A member edited a set.")
SET_DELETED = event("party:setDeleted", PartySetRef, "A member deleted a set.")
CHEERED = event("party:cheered", PartyCheer, "Someone cheered for a member.")
MEMBER_JOINED = event("party:memberJoined", PartyMemberNews, "Someone joined, last in the order.")
MEMBER_CHANGED = event("party:memberChanged", PartyMemberNews, "Replace this member's entry.")
FINISHED = event("party:finished", PartyMemberNews, "A member finished their workout.")
MEMBER_LEFT = event("party:memberLeft", PartyMemberRef, "Drop this member, and their sets.")
HOST_CHANGED = event("party:hostChanged", PartyMemberRef, "This member is the host now.")
TURN = event("party:turn", Turn, "Whose turn it is, their load, and the plates to change.")
REST = event("party:restChanged", PartyRest, "The party's rest clock was set, or stopped if null.")
ENDED = event(
    "party:ended",
    PartyEnd,
    "The last member finished. The turn and the rest are null. It comes again if one leaves.",
)


class PartyRef(Record):
    party_id: UUID


class PartyInvitation(Record):
    party: Party
    invited_by: UUID
    inviter_name: str


class OwnParty(Record):
    party: Party
    workout_id: UUID


class PartyParting(PartyRef):
    reason: Cause


class OwnSummary(PartyRef):
    summary: Summary


INVITED = event("party:invited", PartyInvitation, "To the user: `party:join` accepts.")
UNINVITED = event("party:uninvited", PartyRef, "To the user: the invitation no longer stands.")
JOINED = event("party:joined", OwnParty, "To the user's own devices. Join the party's room.")
LEFT = event("party:left", PartyParting, "To the user's own devices. Their workout goes on.")
SUMMARY = event("party:summary", OwnSummary, "To each member, when the party ends.")
