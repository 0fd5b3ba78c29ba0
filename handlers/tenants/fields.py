"""What can be said about a tenant, by an operation or on the command line."""

from typing import Annotated, Any
from uuid import UUID

import msgspec
from msgspec import UNSET, Meta, UnsetType

from handlers.core.fields import Payload, Title, WritePayload, matching
from storage.errors import Refusal

MAX_SETTINGS_BYTES = 16 * 1024

Slug = Annotated[
    str,
    matching(
        r"^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$",
        "1 to 63 lower-case letters, digits and inner hyphens",
    ),
]
Color = Annotated[str, matching(r"^#([0-9a-fA-F]{3}){1,2}$", "a colour such as #0e5628")]
Logo = Annotated[str, Meta(max_length=2048), matching(r"^https://[!-~]+$", "an https:// URL")]
AppSettings = dict[Annotated[str, Meta(max_length=100)], str | bool | int | float | None]


class Branding(Payload):
    primary_color: Color | None = None
    logo_url: Logo | None = None


class TenantDetails(WritePayload, kw_only=True):
    """What is left out stays as it is. `branding` and `settings` are each replaced whole."""

    branding: Branding | None = None
    settings: AppSettings | None = None
    invitation_only: bool | None = None
    # Null takes the tenant out of its organisation.
    organisation_id: UUID | UnsetType | None = UNSET

    def __post_init__(self) -> None:
        if len(msgspec.json.encode(self.settings)) > MAX_SETTINGS_BYTES:
            message = f"settings is {MAX_SETTINGS_BYTES} bytes of JSON at most."
            raise Refusal("too_large", message, "settings")

    def given(self) -> dict[str, Any]:
        """Those fields that a tenant's own administrator may set."""
        names = ("name", "branding", "settings", "invitation_only")
        values = {name: msgspec.to_builtins(getattr(self, name)) for name in names}
        return {name: value for name, value in values.items() if value is not None}


class CreateTenant(TenantDetails):
    subdomain: Slug
    name: Title


class UpdateTenant(TenantDetails):
    tenant_id: UUID | None = None
    name: Title | None = None
    is_active: bool | None = None


class SaveOrganisation(WritePayload):
    slug: Slug
    name: Title
