"""Asking people to a party."""

from collections.abc import Collection, Sequence
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Empty, WritePayload
from handlers.core.limits import Limit
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from handlers.parties.holding import Held, hold_as_member, require_under_way
from handlers.parties.news import INVITED, PartyInvitation, PartyRef
from rooms.names import user_room
from storage.errors import Refusal
from storage.groups import groups
from storage.parties import invitations, parties

# Room for a whole group, a whole meetup and some friends.
MAX_ASKED = 2500
INVITING = Limit("party invitations", 60, 3600)

Invitees = Annotated[list[UUID], Meta(max_length=200)]


class InviteToParty(WritePayload):
    party_id: UUID
    user_ids: Annotated[list[UUID], Meta(min_length=1, max_length=200)]


@write("party:invite")
async def invite_more(call: Call, request: InviteToParty) -> Empty:
    """As a member, invite partners or athletes. It takes the host to invite back the removed."""
    await INVITING.spend(call.services, call.user_id)
    await lock_invitable(call, "userIds", request.user_ids)
    async with hold_as_member(call, request.party_id) as held:
        require_under_way(held.party)
        await invite(held, call.user_id, request.user_ids, named=True)
    return Empty()


async def lock_invitable(call: Call, field: str, user_ids: Sequence[UUID]) -> None:
    """A match or a coaching ends only with the caller's room held, so this stays true."""
    invitable = await groups.invitable(call.db, user_ids)
    for place, user_id in enumerate(user_ids):
        if user_id not in invitable:
            named = f"{field}[{place}]"
            raise Refusal("not_found", f"{named} must be a partner or an athlete.", named)
    await call.lock(map(user_room, user_ids))


async def invite(held: Held, inviter: UUID, user_ids: Collection[UUID], *, named: bool) -> None:
    """Whoever has a block with a member is passed over, and the inviter is not told."""
    work, party = held.work, held.party
    await work.lock(map(user_room, user_ids))
    by_host = inviter == party.host_id
    new = await invitations.add(work.db, party.id, user_ids, named=named, by_host=by_host)
    if await invitations.count_people(work.db, party.id) > MAX_ASKED:
        raise Refusal("too_large", f"A party asks {MAX_ASKED} people at most.", "userIds")
    invitation = PartyInvitation(party.outline(), inviter, held[inviter].name)
    work.announce(map(user_room, new), INVITED, invitation, quoting=[inviter, party.host_id])
    for user_id in new:
        await push_about(work, user_id, word_invitation, PartyRef(party.id), collapse=party.room)


_WORDS = Words("Train together", "You are invited to a workout party.")


@wording("party:invited", "party", _WORDS)
async def word_invitation(call: Call, about: PartyRef) -> Words | None:
    is_open = about.party_id in await invitations.of_user(call.db, call.user_id)
    return _WORDS if is_open and await parties.find(call.db, about.party_id) else None
