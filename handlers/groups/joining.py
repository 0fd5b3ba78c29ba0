"""Inviting, joining, leaving and removing."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta
from msgspec.structs import replace

from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.core.fields import Empty, WritePayload
from handlers.core.limits import Limit
from handlers.groups import membership
from handlers.groups.pushes import push_invitation
from handlers.groups.ranks import RANKS, hold_as, require_role
from rooms.names import user_room
from storage.errors import Refusal
from storage.groups import groups
from storage.groups.groups import Group, GroupSummary
from storage.records import Record

# A socket has room for these, and some more.
MAX_GROUPS = 100
INVITING = Limit("group invitations", 200, 3600)


class AboutGroup(WritePayload):
    group_id: UUID


class AboutMember(AboutGroup):
    user_id: UUID


class Invite(AboutGroup):
    user_ids: Annotated[list[UUID], Meta(min_length=1, max_length=200)]


class Invitees(Record):
    # Without those who were members, or invited, already.
    invited: list[UUID]


class InvitedToGroup(Record):
    group: Group
    invited_by: UUID


INVITED = event("group:invited", InvitedToGroup, "To the user: `group:join` accepts.")


@write("group:invite")
async def invite(call: Call, request: Invite) -> Invitees:
    """As a member, invite partners or athletes. It takes a moderator to invite back the removed."""
    await INVITING.spend(call.services, call.user_id)
    group, (own, *seats) = await hold_as(call, "member", request.group_id, *request.user_ids)
    invitable = await groups.invitable(call.db, request.user_ids)
    new = []
    for place, seat in enumerate(seats):
        if seat.role or seat.invited_by or seat.user_id in new:
            continue
        field = f"userIds[{place}]"
        if seat.user_id not in invitable:
            raise Refusal("not_found", f"{field} must be a partner or an athlete.", field)
        if seat.was_removed and own.role == "member":
            raise Refusal("forbidden", f"Only a moderator can invite {field} back.", field)
        new.append(seat.user_id)
    await membership.invite(call, group.id, new)
    call.announce(
        map(user_room, new), INVITED, InvitedToGroup(group, call.user_id), subject=group.id
    )
    for user_id in new:
        await push_invitation(call, group.id, user_id)
    return Invitees(new)


@write("group:join")
async def join(call: Call, request: AboutGroup) -> GroupSummary:
    """Accept an invitation, or enter an open group."""
    group, [seat] = await hold_as(call, None, request.group_id)
    if not seat.role:
        if seat.was_removed and not seat.invited_by:
            message = "Someone who was removed needs an invitation to return."
            raise Refusal("forbidden", message, "groupId")
        await require_room_for_another(call)
        await membership.enter(call, group.id, call.user_id)
    # The result is remembered, and must not hold the words of somebody else.
    return replace(await groups.summary(call.db, group.id), last_message_snippet=None)


@write("group:leave")
async def leave(call: Call, request: AboutGroup) -> Empty:
    """Leave a group, or decline its invitation. The caller's messages stay."""
    group, _ = await hold_as(call, None, request.group_id)
    await membership.uninvite(call, group_id=group.id, user_id=call.user_id)
    await membership.part(call, group.id, call.user_id, "left")
    return Empty()


@write("group:remove")
async def remove(call: Call, request: AboutMember) -> Empty:
    """Remove somebody of a lower role, also after they have left, or take an invitation back."""
    group, (own, seat) = await hold_as(call, "member", request.group_id, request.user_id)
    if seat.invited_by != call.user_id:
        require_role(own.role, "moderator")
    if seat.invited_by:
        await membership.uninvite(call, group_id=group.id, user_id=seat.user_id)
    elif seat.role is None:
        await membership.keep_out(call, group.id, seat.user_id)
    elif RANKS[seat.role] >= RANKS[own.role]:
        raise Refusal("forbidden", "Only somebody of a higher role can remove them.", "userId")
    else:
        await membership.part(call, group.id, seat.user_id, "removed")
    return Empty()


async def require_room_for_another(call: Call) -> None:
    if await groups.count_own(call.db) >= MAX_GROUPS:
        raise Refusal("too_large", f"A user is in {MAX_GROUPS} groups at most.", "groupId")
