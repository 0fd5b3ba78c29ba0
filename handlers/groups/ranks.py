"""Who may do what in a group."""

from uuid import UUID

from handlers.core.call import Call
from handlers.groups import membership
from storage.errors import Refusal
from storage.groups import groups
from storage.groups.groups import Group, GroupRole
from storage.groups.members import Seat

RANKS: dict[GroupRole | None, int] = {None: 0, "member": 1, "moderator": 2, "owner": 3}
_WHO = {"member": "a member", "moderator": "its owner or a moderator", "owner": "its owner"}


async def hold_as(
    call: Call, least: GroupRole | None, group_id: UUID, *others: UUID
) -> tuple[Group, list[Seat]]:
    """For changing a group. Returns it with the caller's seat, and then those of the `others`."""
    await groups.get(call.db, group_id)  # A stranger gets to hold nothing.
    seats = await membership.hold(call, group_id, call.user_id, *others)
    group = await groups.get(call.db, group_id)
    if group.hosted:
        raise Refusal("forbidden", "This group follows what it is the chat of.", "groupId")
    if least:
        require_role(seats[0].role, least)
    return group, seats


def require_role(role: GroupRole | None, least: GroupRole) -> None:
    if RANKS[role] < RANKS[least]:
        raise Refusal("forbidden", f"In a group, only {_WHO[least]} can do this.", "groupId")
