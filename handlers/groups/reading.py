"""Listing and finding groups, and the snapshot of a group's room."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.chat.messages import GetHistory, History, Receipt, get_history
from handlers.chat.search import Query
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload
from handlers.core.joining import room_state
from handlers.groups.ranks import require_role
from storage.groups import groups
from storage.groups.groups import Group, GroupInvitation, GroupPerson, GroupRole, GroupSummary
from storage.records import Record


class ListGroups(Payload, kw_only=True):
    cursor: Cursor | None = None
    limit: PageSize = 50


class OwnGroups(Record):
    groups: list[GroupSummary]
    next: str | None


@read("group:list")
async def list_groups(call: Call, request: ListGroups) -> OwnGroups:
    """The caller's groups with their unread counts, the most recently active first."""
    rows = await groups.summaries(call.db, cursors.decode(request.cursor), request.limit + 1)
    return OwnGroups(*cursors.page(rows, request.limit, lambda row: (row.active_at, row.id)))


class GetGroup(Payload):
    group_id: UUID


@read("group:get")
async def get_group(call: Call, request: GetGroup) -> GroupSummary:
    """A group that the caller is in, is invited to, or could join."""
    return await groups.summary(call.db, request.group_id)


class Discover(ListGroups):
    query: Query | None = None


class OpenGroups(Record):
    groups: list[Group]
    next: str | None


@read("group:discover", replica=True)
async def discover(call: Call, request: Discover) -> OpenGroups:
    """The tenant's open groups that the caller could join, the newest first."""
    before = cursors.decode(request.cursor)
    rows = await groups.open_to_join(call.db, request.query, before, request.limit + 1)
    return OpenGroups(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class GroupInvitations(Record):
    invitations: list[GroupInvitation]
    next: str | None


@read("group:listInvitations")
async def list_invitations(call: Call, request: ListGroups) -> GroupInvitations:
    """The groups that the caller is invited to, the newest invitation first."""
    rows = await groups.invitations(call.db, cursors.decode(request.cursor), request.limit + 1)
    page = cursors.page(rows, request.limit, lambda row: (row.invited_at, row.group.id))
    return GroupInvitations(*page)


class ListGroupMembers(ListGroups):
    group_id: UUID
    user_ids: Annotated[list[UUID], Meta(max_length=100)] | None = None


class GroupMembers(Record):
    members: list[GroupPerson]
    next: str | None


@read("group:listMembers")
async def list_members(call: Call, request: ListGroupMembers) -> GroupMembers:
    """Names and photos, in the order of joining. `userIds` also finds those who have left."""
    require_role((await groups.summary(call.db, request.group_id)).role, "member")
    after = cursors.decode(request.cursor)
    rows = await groups.people(
        call.db, request.group_id, request.user_ids, after, request.limit + 1
    )
    page = cursors.page(rows, request.limit, lambda row: (row.joined_at, row.user_id))
    return GroupMembers(*page)


class RosterEntry(Record):
    user_id: UUID
    role: GroupRole


class GroupState(Record):
    group: Group
    # In the order of joining.
    members: list[RosterEntry]
    # Each member's last `chat:read`.
    receipts: list[Receipt]
    # The first page of `chat:history`.
    history: History


@room_state("group")
async def group_state(call: Call, group_id: UUID) -> GroupState:
    roster = await groups.roster(call.db, group_id)
    return GroupState(
        await groups.get(call.db, group_id),
        [RosterEntry(each.user_id, each.role) for each in roster if each.role],
        [Receipt(group_id, each.user_id, each.told_number) for each in roster if each.told_number],
        await get_history(call, GetHistory(group_id)),
    )
