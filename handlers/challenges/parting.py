"""What blocks, bans, moves, erasure and changes to a group do to challenges."""

from handlers.challenges import changes
from handlers.core.call import Work
from handlers.core.facts import Erasing, LeavingTenant, Withdrawn, reaction
from handlers.groups.facts import Dissolving, MemberLeft
from handlers.safety.blocks import BlockLifted, Parted
from storage.authority import owner_rights
from storage.challenges import challenges, entries
from storage.challenges import changes as stored
from storage.challenges.challenges import challenge_room


@reaction
async def change_views(work: Work, fact: Parted | BlockLifted) -> None:
    """Both stay members. Whoever joins a room later has their blocks read then."""
    if isinstance(fact, Parted) and not fact.is_block:
        return
    async with owner_rights(work.db):
        if watched := await entries.watched_by_either(work.db, fact.user_id, fact.other_id):
            await work.lock(map(challenge_room, watched))
            await stored.outdate(work.db, watched)


@reaction
async def leave_all(work: Work, fact: Withdrawn | LeavingTenant | Erasing) -> None:
    await changes.part(work, fact.user_id, await entries.joined_by(work.db, fact.user_id))


@reaction
async def leave_with_group(work: Work, fact: MemberLeft) -> None:
    if joined := await entries.joined_by(work.db, fact.user_id, fact.group_id):
        await changes.part(work, fact.user_id, joined)


@reaction
async def end_with_group(work: Work, fact: Dissolving) -> None:
    ended = await stored.of_group(work.db, fact.group_id)
    await work.lock(map(challenge_room, ended))
    for challenge_id in ended:
        await changes.delete(work, challenge_id)


@reaction
async def disown(work: Work, fact: Erasing) -> None:
    """The others keep their standings, without the words of whoever is erased."""
    touched = await stored.made_or_named_by(work.db, fact.user_id)
    await work.lock(map(challenge_room, touched))
    await stored.forget_maker(work.db, fact.user_id)
    for challenge_id in touched:
        if await challenges.author_of_name(work.db, challenge_id) == fact.user_id:
            await changes.remove_name(work, challenge_id)
        else:
            await changes.tell(work, challenge_id)
