"""What blocks, bans, moves and erasure do to groups."""

from handlers.core.call import Work
from handlers.core.declare import event
from handlers.core.facts import Erasing, LeavingTenant, Withdrawn, reaction
from handlers.groups import membership
from handlers.groups.membership import NamedGroup
from handlers.safety.blocks import BlockLifted, Parted
from rooms.names import group_room, user_room
from storage.authority import owner_rights
from storage.groups import members

VIEW_CHANGED = event(
    "group:viewChanged",
    NamedGroup,
    "To the user: they now see other messages of this group. Load its snapshot again.",
)


@reaction
async def change_views(work: Work, fact: Parted | BlockLifted) -> None:
    """Both stay members. Events are hidden as they are logged, so no replay may cross this."""
    if isinstance(fact, Parted) and not fact.is_block:
        return
    a, b = fact.user_id, fact.other_id
    async with owner_rights(work.db):
        shared = await members.restart_views(work.db, a, b)
    for group_id in shared:
        work.announce([user_room(a), user_room(b)], VIEW_CHANGED, NamedGroup(group_id))
    await membership.uninvite(work, user_id=a, invited_by=b)
    await membership.uninvite(work, user_id=b, invited_by=a)


@reaction
async def leave_all(work: Work, fact: Withdrawn | LeavingTenant | Erasing) -> None:
    await membership.uninvite(work, user_id=fact.user_id)
    await membership.uninvite(work, invited_by=fact.user_id)
    group_ids = await members.groups_of(work.db, fact.user_id)
    await work.lock(map(group_room, group_ids))
    for group_id in group_ids:
        await membership.part(work, group_id, fact.user_id, "left")
