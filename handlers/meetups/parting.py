"""What a block, an unmatch, a ban or a move does to meetups. No place comes back afterwards."""

from handlers.core.call import Work
from handlers.core.facts import Erasing, LeavingTenant, Withdrawn, reaction
from handlers.meetups import chat, roster, seating
from handlers.safety.blocks import BlockLifted, Parted
from storage.authority import owner_rights
from storage.meetups import chats, people, places


@reaction
async def part_host_and_guest(work: Work, fact: Parted) -> None:
    one, other = fact.user_id, fact.other_id
    async with owner_rights(work.db):
        # If the other's block stood already, a word now would say where they are going.
        if fact.is_block and not await people.has_blocked(work.db, other, one):
            await roster.review_pair(work, one, other, are_apart=True)
        for guest, host in ((one, other), (other, one)):
            lost = await places.lost_by_parting(work.db, guest, host, is_block=fact.is_block)
            await seating.unseat(work, lost, guest, "parted")


@reaction
async def show_each_other_again(work: Work, fact: BlockLifted) -> None:
    async with owner_rights(work.db):
        if not await people.has_blocked(work.db, fact.other_id, fact.user_id):
            await roster.review_pair(work, fact.user_id, fact.other_id, are_apart=False)


@reaction
async def give_up_all(work: Work, fact: Withdrawn | LeavingTenant) -> None:
    if hosted := await places.hosted_by(work.db, fact.user_id):
        await seating.cancel(work, hosted)
    upcoming = await places.upcoming_of_guest(work.db, fact.user_id)
    await seating.unseat(work, upcoming, fact.user_id, "parted")


@reaction
async def close_hosted_chats(work: Work, fact: Erasing) -> None:
    """They are named with the host's words."""
    await chat.close(work, await chats.hosted_by(work.db, fact.user_id))
