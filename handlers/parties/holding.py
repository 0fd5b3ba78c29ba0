"""Every change to a party is made with its room held, and with the owner's rights."""

from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from copy import deepcopy
from dataclasses import dataclass
from typing import TypeVar
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import EventType
from handlers.parties.news import MEMBER_CHANGED, REST, PartyMemberNews, PartyMemberRef, PartyRest
from rooms.names import user_room
from storage.authority import owner_rights
from storage.errors import Refusal
from storage.parties import members, parties
from storage.parties.members import Member
from storage.parties.parties import StoredParty, room_of
from storage.records import Record
from storage.training.workouts import Rest

R = TypeVar("R", bound=Record)


@dataclass
class Held:
    work: Work
    party: StoredParty
    # In the order of joining.
    members: list[Member]

    def member(self, user_id: UUID) -> Member | None:
        return next((each for each in self.members if each.user_id == user_id), None)

    def __getitem__(self, user_id: UUID) -> Member:
        [member] = (each for each in self.members if each.user_id == user_id)
        return member

    def tell(self, event: EventType[R], data: R, about: Member | None = None) -> None:
        """What is `about` a member is erased from the log with their workout, or with them.

        It outlasts whoever caused it, since the others need it to catch up.
        """
        subject, quoting = (about.workout_id, [about.user_id]) if about else (None, [])
        self.work.announce([self.party.room], event, data, subject=subject, quoting=quoting)

    def name(self, event: EventType[PartyMemberRef], user_id: UUID) -> None:
        """Unlike what is told about them, this outlasts their workout."""
        self.work.announce([self.party.room], event, PartyMemberRef(user_id), quoting=[user_id])

    async def save(
        self, member: Member, event: EventType[PartyMemberNews] = MEMBER_CHANGED
    ) -> None:
        await members.save(self.work.db, self.party.id, member)
        self.tell(event, PartyMemberNews(member), member)

    def set_rest(self, rest: Rest | None) -> None:
        if rest != self.party.rest:
            self.party.rest = rest
            self.tell(REST, PartyRest(rest))


@asynccontextmanager
async def hold(work: Work, party_id: UUID) -> AsyncIterator[Held]:
    """For a party that is there. What the block changes in `party` is saved at its end."""
    await work.lock([room_of(party_id)])
    async with owner_rights(work.db):
        party = await parties.find(work.db, party_id)
        assert party
        before = deepcopy(party)
        yield Held(work, party, await members.in_order(work.db, party_id))
        if party != before:
            await parties.save(work.db, party)


async def lock_known(call: Call, party_id: UUID, others: Collection[UUID] = ()) -> StoredParty:
    """One that the caller is in or is welcome to, with its room and these users' held."""
    await get_known(call, party_id)  # So that a stranger locks nothing.
    await call.lock([room_of(party_id), *map(user_room, others)])
    return await get_known(call, party_id)


async def get_known(call: Call, party_id: UUID) -> StoredParty:
    if party := await parties.find(call.db, party_id):
        return party
    raise Refusal("not_found", "No such party.", "partyId")


@asynccontextmanager
async def hold_as_member(
    call: Call, party_id: UUID, others: Collection[UUID] = ()
) -> AsyncIterator[Held]:
    await lock_known(call, party_id, others)
    async with hold(call, party_id) as held:
        if not held.member(call.user_id):
            raise Refusal("forbidden", "Join the party first.", "partyId")
        yield held


def require_under_way(party: StoredParty) -> None:
    if party.ended_at:
        raise Refusal("conflict", "This party has ended.", "partyId")
