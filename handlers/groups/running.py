"""Making a group, and running it."""

from typing import Annotated
from uuid import UUID, uuid4

from msgspec import UNSET, Meta, UnsetType

from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Empty, Title, WritePayload
from handlers.core.limits import Limit
from handlers.groups import membership
from handlers.groups.joining import AboutGroup, AboutMember, require_room_for_another
from handlers.groups.ranks import hold_as
from handlers.rules.words import check_text
from storage.errors import Refusal
from storage.groups import groups
from storage.groups.changes import Outline
from storage.groups.groups import Group, GroupRole, GroupSummary

CREATIONS = Limit("new groups", 200, 24 * 3600)

Description = Annotated[str, Meta(max_length=2000)]


class CreateGroup(WritePayload):
    name: Title
    description: Description | None = None
    open: bool = False
    shares_history: bool = False
    # The app's own, so that messages can be queued behind this call.
    group_id: UUID | None = None


@write("group:create")
async def create_group(call: Call, request: CreateGroup) -> GroupSummary:
    """Start a group, with the caller as its owner. Anyone in the tenant may join an open one."""
    await CREATIONS.spend(call.services, call.user_id)
    await _check_texts(call, request.name, request.description)
    await require_room_for_another(call)
    group_id = request.group_id or uuid4()
    outline = Outline(request.name, request.description, request.open, request.shares_history)
    await membership.found(call, group_id, outline, is_hosted=False)
    await membership.enter(call, group_id, call.user_id, "owner")
    return await groups.summary(call.db, group_id)


class UpdateGroup(AboutGroup):
    name: Title | None = None
    description: Description | UnsetType | None = UNSET
    open: bool | None = None
    shares_history: bool | None = None


@write("group:update")
async def update_group(call: Call, request: UpdateGroup) -> Group:
    """Change what is named, as the owner or a moderator. History is shared from now on only."""
    group, _ = await hold_as(call, "moderator", request.group_id)
    await _check_texts(call, request.name, request.description or None)
    given = {"name": request.name, "open": request.open, "shares_history": request.shares_history}
    fields: dict[str, object] = {key: value for key, value in given.items() if value is not None}
    if request.description is not UNSET:
        fields["description"] = request.description
    await membership.update(call, group.id, **fields)
    return await groups.get(call.db, group.id)


class SetRole(AboutMember):
    role: GroupRole


@write("group:setRole")
async def set_role(call: Call, request: SetRole) -> Empty:
    """As the owner, give a member a role. `owner` hands the group over, and leaves a moderator."""
    group, (_, seat) = await hold_as(call, "owner", request.group_id, request.user_id)
    if seat.role is None:
        raise Refusal("not_found", "No such member.", "userId")
    if seat.role == request.role:
        return Empty()
    if seat.role == "owner":
        raise Refusal("conflict", "Make somebody else the owner first.", "userId")
    await membership.set_role(call, group.id, seat.user_id, request.role)
    if request.role == "owner":
        await membership.set_role(call, group.id, call.user_id, "moderator")
    return Empty()


@write("group:delete")
async def delete_group(call: Call, request: AboutGroup) -> Empty:
    """As the owner, delete a group with its messages, for everyone."""
    group, _ = await hold_as(call, "owner", request.group_id)
    await membership.dissolve(call, group.id)
    return Empty()


async def _check_texts(call: Call, name: str | None, description: str | None) -> None:
    await check_text(call, "name", name)
    await check_text(call, "description", description)
