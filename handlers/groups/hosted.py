"""A group whose members another feature decides, as a meetup does for its chat.

It has no owner, and the operations that change a group refuse it. All but the first function here
may be called twice, and from a job or a reaction.
"""

from uuid import UUID

from handlers.core.call import Call, Work
from handlers.groups import membership
from storage.groups.changes import Outline


async def open_group(call: Call, group_id: UUID, name: str) -> None:
    """In the caller's tenant, without members."""
    await membership.found(call, group_id, Outline(name), is_hosted=True)


async def admit(work: Work, group_id: UUID, user_id: UUID, *, moderates: bool = False) -> None:
    await membership.enter(work, group_id, user_id, "moderator" if moderates else "member")


async def dismiss(work: Work, group_id: UUID, user_id: UUID) -> None:
    await membership.part(work, group_id, user_id, "left")


async def rename(work: Work, group_id: UUID, name: str) -> None:
    await membership.update(work, group_id, name=name)


async def close(work: Work, group_id: UUID) -> None:
    await membership.dissolve(work, group_id)
