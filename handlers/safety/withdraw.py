"""What a ban or a deletion does to a user's relationships, and how that is undone."""

from uuid import UUID

from handlers.core.call import Work
from handlers.core.facts import Fact, LeavingTenant, Withdrawn
from handlers.safety.ties import announce_ties
from rooms.names import user_room
from storage.safety import ties


class Reinstated(Fact, frozen=True):
    """A withdrawn user is active again. It comes with the owner's rights, and their room held."""

    user_id: UUID


async def withdraw_user(work: Work, user_id: UUID, reason: str) -> None:
    """Needs the owner's rights. Change the user's status first, in the same transaction."""
    await _hold_everyone(work, user_id)
    announce_ties(work, await ties.withdraw(work.db, user_id))
    await work.happened(Withdrawn(user_id, reason))
    await work.review_access(reason, users=[user_id])


async def restore_user(work: Work, user_id: UUID) -> None:
    """Undoes `withdraw_user`, once the user is active again."""
    await _hold_everyone(work, user_id)
    announce_ties(work, await ties.restore(work.db, user_id), restored=True)
    await work.happened(Reinstated(user_id))


async def part_from_tenant(work: Work, user_id: UUID) -> None:
    """Ends for good what joins a user to the tenant that they are leaving."""
    await _hold_everyone(work, user_id)
    announce_ties(work, await ties.end_for_move(work.db, user_id))
    await work.happened(LeavingTenant(user_id))


async def _hold_everyone(work: Work, user_id: UUID) -> None:
    # A new match needs the user's room, so with that held the list is complete.
    await work.lock([user_room(user_id)])
    await work.lock(map(user_room, await ties.people_tied_to(work.db, user_id)))
