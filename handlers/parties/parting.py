"""What blocks, bans, moves and time do to parties. Nobody comes back by themselves."""

from datetime import timedelta
from functools import partial
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import schedule
from handlers.core.facts import Erasing, LeavingTenant, Withdrawn, reaction
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.parties import membership
from handlers.parties.holding import hold
from handlers.safety.blocks import Parted
from handlers.safety.ties import ACCESS_ENDED
from storage.authority import owner_rights
from storage.parties import invitations, members, parties
from storage.parties.parties import room_of

# For this long after its end, members read the summaries and each other's sets.
KEPT = timedelta(days=30)
EXPIRED_IN_A_ROUND = 500


@reaction
async def keep_apart(work: Work, fact: Parted) -> None:
    """The blocker leaves, unless they are the host."""
    if not fact.is_block:
        return
    blocker, blocked = fact.user_id, fact.other_id
    async with owner_rights(work.db):
        joined = {each: await _parties_of(work, each) for each in (blocker, blocked)}
        for guest, member in ((blocker, blocked), (blocked, blocker)):
            for party_id in joined[member].intersection(await invitations.of_user(work.db, guest)):
                await membership.uninvite(work, party_id, [guest])
    shared = joined[blocker] & joined[blocked]
    await work.lock(map(room_of, shared))
    for party_id in shared:
        async with hold(work, party_id) as held:
            if held.party.host_id == blocker:
                await membership.part(held, held[blocked], "removed", ACCESS_ENDED)
            else:
                await membership.part(held, held[blocker], "left", ACCESS_ENDED)


@reaction
async def leave_all(work: Work, fact: Withdrawn | LeavingTenant | Erasing) -> None:
    for party_id in await invitations.of_user(work.db, fact.user_id):
        await membership.uninvite(work, party_id, [fact.user_id])
    joined = await _parties_of(work, fact.user_id)
    await work.lock(map(room_of, joined))
    reason = fact.reason if isinstance(fact, Withdrawn) else ACCESS_ENDED
    for party_id in joined:
        async with hold(work, party_id) as held:
            await membership.part(held, held[fact.user_id], "left", reason)


async def _parties_of(work: Work, user_id: UUID) -> set[UUID]:
    return {each.party_id for each in await members.memberships(work.db, user_id)}


@schedule("party:expire", "23 * * * *")
async def expire_parties(services: Services) -> None:
    while True:
        async with services.database.connection() as db:
            due = await parties.ended(db, KEPT, EXPIRED_IN_A_ROUND)
        for party_id in due:
            await write_as_system(services, partial(_expire, party_id), rooms=[room_of(party_id)])
        if len(due) < EXPIRED_IN_A_ROUND:
            return


async def _expire(party_id: UUID, work: Work) -> None:
    if await parties.find(work.db, party_id):  # Its last member may have left since the search.
        async with hold(work, party_id) as held:
            await membership.dissolve(held)
