"""Workout templates: a user's own, their tenant's, and everybody's."""

from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Cursor, Empty, PageSize, Payload, Title, WritePayload
from handlers.training.fields import Notes
from handlers.training.planned import Earlier, Targets, planned_exercises
from rooms.names import user_room
from storage import audit
from storage.accounts import users
from storage.accounts.users import ADMINISTRATORS, Role
from storage.errors import Refusal
from storage.records import Record
from storage.training import templates
from storage.training.templates import Draft, Scope, Template
from storage.training.workouts import Category

MAX_TEMPLATES = 2000
MAX_TEMPLATES_WITH_DELETED = 10_000

AUTHORS: dict[Scope, tuple[Role, ...]] = {
    "tenant": ("coach", *ADMINISTRATORS),
    "system": ("system_admin",),
}


class TemplateNews(Record):
    template: Template


class TemplateRef(Record):
    template_id: UUID


SAVED = event("template:saved", TemplateNews, "The user created or replaced a template.")
DELETED = event("template:deleted", TemplateRef, "The user took a template off the lists.")


class SaveTemplate(WritePayload):
    name: Title
    exercises: Targets
    template_id: UUID | None = None
    # `user` for a new one, unless given. It cannot be changed.
    scope: Scope | None = None
    description: Notes | None = None
    category: Category = "strength"
    difficulty: Annotated[int, Meta(ge=1, le=5)] | None = None
    estimated_duration_s: Annotated[int, Meta(ge=0, le=24 * 3600)] | None = None


@write("template:save")
async def save_template(call: Call, request: SaveTemplate) -> Template:
    """Create a template, or replace the one with this `templateId`."""
    template_id = request.template_id or uuid4()
    stored = await templates.find(call.db, template_id)
    earlier = Earlier(stored.exercises if stored else []).claim(request.exercises)
    draft = Draft(
        template_id,
        request.scope or (stored.scope if stored else "user"),
        request.name,
        request.description,
        request.category,
        request.difficulty,
        request.estimated_duration_s,
        await planned_exercises(call, "exercises", request.exercises, earlier),
    )
    if stored is None:
        return await add_template(call, draft)
    if stored.deleted:
        raise Refusal("not_found", "This template has been deleted.", "templateId")
    if not stored.may_edit:
        raise _not_theirs()
    if draft.scope != stored.scope:
        raise Refusal("invalid", "A template keeps its scope. Save a copy instead.", "scope")
    await templates.update(call.db, draft)
    return await announce(call, template_id, stored)


async def add_template(call: Call, draft: Draft) -> Template:
    if (roles := AUTHORS.get(draft.scope)) and await users.own_role(call.db) not in roles:
        message = f"A {draft.scope} template is written by: {', '.join(roles)}."
        raise Refusal("forbidden", message, "scope")
    in_use, in_all = await templates.count_written(call.db)
    if in_use >= MAX_TEMPLATES:
        raise Refusal("too_large", f"One person writes {MAX_TEMPLATES} templates at most.")
    if in_all >= MAX_TEMPLATES_WITH_DELETED:
        most = f"{MAX_TEMPLATES_WITH_DELETED} templates at most"
        raise Refusal("too_large", f"One person writes {most}, counting deleted ones.")
    if not await templates.insert(call.db, draft):
        raise Refusal("conflict", "This templateId is taken.", "templateId")
    return await announce(call, draft.id, None)


async def announce(call: Call, template_id: UUID, earlier: Template | None) -> Template:
    saved = await _get(call, template_id)
    await _audit(call, "template:save", saved)
    if saved != earlier:
        call.announce([user_room(call.user_id)], SAVED, TemplateNews(saved), subject=saved.id)
    return saved


class GetTemplate(Payload):
    template_id: UUID


@read("template:get")
async def get_template(call: Call, request: GetTemplate) -> Template:
    """A template from the caller's lists or programs. A deleted one has `deleted: true`."""
    return await _get(call, request.template_id)


class ListTemplates(Payload):
    scope: Scope | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class Templates(Record):
    templates: list[Template]
    next: str | None


@read("template:list")
async def list_templates(call: Call, request: ListTemplates) -> Templates:
    """The caller's templates, their tenant's and the system's, newest first."""
    before = cursors.decode(request.cursor)
    rows = await templates.newest(call.db, request.scope, before, request.limit + 1)
    return Templates(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class DeleteTemplate(WritePayload):
    template_id: UUID


@write("template:delete")
async def delete_template(call: Call, request: DeleteTemplate) -> Empty:
    """Take a template off the lists. Programs and workouts that use it keep working."""
    template = await _get(call, request.template_id)
    if not template.may_edit:
        raise _not_theirs()
    await templates.deactivate(call.db, template.id)
    await _audit(call, "template:delete", template)
    if not template.deleted:
        call.announce([user_room(call.user_id)], DELETED, TemplateRef(template.id))
    return Empty()


async def _audit(call: Call, action: str, template: Template) -> None:
    if template.scope == "tenant":
        await audit.record(call.db, action, target_id=template.id)
    elif template.scope == "system":
        await audit.record_for_system(call.db, action, template.id)


async def _get(call: Call, template_id: UUID) -> Template:
    if template := await templates.find(call.db, template_id):
        return template
    raise Refusal("not_found", "No such template.", "templateId")


def _not_theirs() -> Refusal:
    return Refusal("forbidden", "This template is not the caller's to change.", "templateId")
