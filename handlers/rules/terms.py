"""The terms that a tenant's members accept before they post."""

from typing import Annotated

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import NOT_BLANK, Payload, WritePayload
from rooms.names import user_room
from storage import audit
from storage.accounts.users import ADMINISTRATORS
from storage.errors import Refusal
from storage.records import Record
from storage.rules import rules
from storage.rules.rules import Terms


class CurrentTerms(Record):
    terms: Terms | None


@read("terms:get")
async def get_terms(call: Call, request: Payload) -> CurrentTerms:
    """The tenant's terms, if it has any, and whether the caller has accepted them."""
    return CurrentTerms(await rules.terms(call.db))


class AcceptTerms(WritePayload):
    version: Annotated[int, Meta(ge=1)]


class Acceptance(Record):
    version: int


ACCEPTED = event("terms:accepted", Acceptance, "The user has accepted this version of the terms.")


@write("terms:accept")
async def accept_terms(call: Call, request: AcceptTerms) -> Acceptance:
    """Accept the version that the user was shown. It must be the current one."""
    terms = await rules.terms(call.db)
    if terms is None or terms.version != request.version:
        raise Refusal("conflict", "version is not the current one: see terms:get.", "version")
    acceptance = Acceptance(terms.version)
    if not terms.accepted:
        await rules.accept(call.db, terms.version)
        call.announce([user_room(call.user_id)], ACCEPTED, acceptance)
    return acceptance


class SetTerms(WritePayload):
    text: Annotated[str, Meta(max_length=150_000), NOT_BLANK] | None


@write("terms:set", roles=ADMINISTRATORS)
async def set_terms(call: Call, request: SetTerms) -> CurrentTerms:
    """Set the tenant's terms, or remove them with null. Everyone must accept a changed text."""
    await rules.set_terms(call.db, request.text)
    terms = await rules.terms(call.db)
    await audit.record(call.db, "terms:set", details={"version": terms.version if terms else None})
    return CurrentTerms(terms)
