"""Changes to a group and to who is in it, whoever asked for them.

Each borrows the owner's rights, since it reaches other people's rows. Check first who may.
"""

from collections.abc import Collection
from typing import Literal
from uuid import UUID

from msgspec.structs import replace

from handlers.core.call import Call, Work
from handlers.core.declare import event
from handlers.groups.facts import Dissolving, MemberLeft
from rooms.names import group_room, user_room
from storage.authority import owner_rights
from storage.errors import Refusal
from storage.groups import changes, groups, members
from storage.groups.changes import Outline
from storage.groups.groups import Group, GroupRole
from storage.groups.members import Invited, Seat
from storage.records import Record

MAX_MEMBERS = 1000

Cause = Literal["left", "removed", "deleted"]


class GroupNews(Record):
    group: Group


class NamedGroup(Record):
    group_id: UUID


class Parting(NamedGroup):
    reason: Cause


class MemberChange(NamedGroup):
    user_id: UUID
    # None once they have left.
    role: GroupRole | None


JOINED = event("group:joined", GroupNews, "To the user's own devices. Join the group's room.")
LEFT = event("group:left", Parting, "To the user's own devices. Drop the group and its messages.")
UNINVITED = event("group:uninvited", NamedGroup, "To the user: the invitation no longer stands.")
UPDATED = event("group:updated", GroupNews, "The group's name or settings have changed.")
MEMBER_JOINED = event("group:memberJoined", MemberChange, "Somebody has joined.")
MEMBER_LEFT = event("group:memberLeft", MemberChange, "Somebody has left. Their messages stay.")
ROLE_CHANGED = event("group:roleChanged", MemberChange, "A member has another role.")


async def hold(work: Work, group_id: UUID, *user_ids: UUID) -> list[Seat]:
    """Takes the group's room and these users', and says where each stands with it."""
    await work.lock([group_room(group_id), *map(user_room, user_ids)])
    async with owner_rights(work.db):
        return await members.seats(work.db, group_id, user_ids)


async def found(call: Call, group_id: UUID, outline: Outline, *, is_hosted: bool) -> None:
    await call.require_finished_upgrade("Group chat")
    await hold(call, group_id)
    async with owner_rights(call.db):
        if not await changes.insert(call.db, group_id, outline, call.user_id, is_hosted=is_hosted):
            raise Refusal("conflict", "This groupId is taken.", "groupId")


async def update(work: Work, group_id: UUID, **fields: object) -> None:
    """Takes those of an Outline. Does nothing for a group that has gone."""
    await hold(work, group_id)
    async with owner_rights(work.db):
        group = await groups.find(work.db, group_id)
        if group and (changed := replace(group, **fields)) != group:
            await changes.save(work.db, changed)
            work.announce([group.room], UPDATED, GroupNews(changed), subject=group_id)


async def enter(work: Work, group_id: UUID, user_id: UUID, role: GroupRole = "member") -> None:
    """Does nothing for a member."""
    [seat] = await hold(work, group_id, user_id)
    if seat.role:
        return
    async with owner_rights(work.db):
        await members.add(work.db, group_id, user_id, is_moderator=role != "member")
        group = await groups.get(work.db, group_id)
    if group.member_count > MAX_MEMBERS:
        raise Refusal("too_large", f"A group has {MAX_MEMBERS} members at most.", "groupId")
    work.quote(user_id)
    work.announce([group.room], MEMBER_JOINED, MemberChange(group_id, user_id, role))
    work.announce([user_room(user_id)], JOINED, GroupNews(group), subject=group_id)


async def part(work: Work, group_id: UUID, user_id: UUID, cause: Cause) -> None:
    """Does nothing for a stranger. An owner hands the group on, or as its last member ends it."""
    [seat] = await hold(work, group_id, user_id)
    if not seat.role:
        return
    room = group_room(group_id)
    async with owner_rights(work.db):
        await members.remove(work.db, group_id, user_id, was_removed=cause == "removed")
        work.quote(user_id)
        work.announce([room], MEMBER_LEFT, MemberChange(group_id, user_id, None))
        work.announce([user_room(user_id)], LEFT, Parting(group_id, cause))
        await work.happened(MemberLeft(group_id, user_id))
        await work.review_access(cause, users=[user_id])
        if cause == "removed":
            await uninvite(work, group_id=group_id, invited_by=user_id)
        if seat.role == "owner":
            if heirs := await members.by_seniority(work.db, group_id):
                await set_role(work, group_id, heirs[0], "owner")
            else:
                await dissolve(work, group_id)


async def keep_out(call: Call, group_id: UUID, user_id: UUID) -> None:
    """Someone who has left counts as removed, or leaving first would be a way round it."""
    async with owner_rights(call.db):
        if not await members.mark_removed(call.db, group_id, user_id):
            raise Refusal("not_found", "No such member.", "userId")
    await uninvite(call, group_id=group_id, invited_by=user_id)


async def set_role(work: Work, group_id: UUID, user_id: UUID, role: GroupRole) -> None:
    await hold(work, group_id, user_id)
    async with owner_rights(work.db):
        await members.set_role(work.db, group_id, user_id, role)
    work.quote(user_id)
    work.announce([group_room(group_id)], ROLE_CHANGED, MemberChange(group_id, user_id, role))


async def invite(call: Call, group_id: UUID, user_ids: Collection[UUID]) -> None:
    async with owner_rights(call.db):
        await members.invite(call.db, group_id, user_ids, call.user_id)
        if len(await members.invited(call.db, group_id=group_id)) > MAX_MEMBERS:
            message = f"A group has {MAX_MEMBERS} open invitations at most."
            raise Refusal("too_large", message, "userIds")


async def uninvite(work: Work, **fitting: UUID) -> list[Invited]:
    """Ends the invitations that `members.invited` finds with these arguments."""
    async with owner_rights(work.db):
        ended = await members.invited(work.db, **fitting)
        await work.lock(user_room(each.user_id) for each in ended)
        for each in ended:
            await members.uninvite(work.db, each)
            work.announce([user_room(each.user_id)], UNINVITED, NamedGroup(each.group_id))
    return ended


async def dissolve(work: Work, group_id: UUID) -> None:
    """Deletes the group with its messages."""
    await hold(work, group_id)
    async with owner_rights(work.db):
        invited = [user_room(each.user_id) for each in await uninvite(work, group_id=group_id)]
        rooms = [user_room(each) for each in await members.by_seniority(work.db, group_id)]
        await work.lock(rooms)
        await work.happened(Dissolving(group_id))
        await changes.delete(work.db, group_id, invited)
    work.announce(rooms, LEFT, Parting(group_id, "deleted"))
    await work.review_access("deleted", rooms=[group_room(group_id)])
