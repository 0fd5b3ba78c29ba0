"""Settings of mail, push and pictures."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from handlers.core.settings.accounts import AccountSettings
from handlers.core.settings.kinds import Flag, Url

_MAIL_URL = "smtp://USER:PASSWORD@HOST:587, the same with smtps://, or resend://API_KEY"
_MAIL_URL_PATTERN = r"^(smtps?://([^/?#\s]+@)?[^/?#@:\s][^/?#@\s]*/?|resend://[A-Za-z0-9_-]+)$"
_APP_URL = "a URL that opens the app, with {tenant} and {topic} where it needs them"
_APP_URL_PATTERN = r"^[a-z][a-z0-9+.-]*://([^\s{}]|\{tenant\}|\{topic\})*$"
_ADDRESS = r"[A-Za-z0-9_.+-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*"
_NEEDED = {
    "s3": ("s3_endpoint", "s3_bucket", "s3_access_key_id", "s3_secret_access_key"),
    "cloudinary": ("cloudinary_cloud_name", "cloudinary_api_key", "cloudinary_api_secret"),
}

StoreName = Literal["disk", "s3", "cloudinary"]
Key = Annotated[str, Meta(pattern=r"^[!-~]+$", description="the value as issued, without spaces")]


@dataclass(frozen=True, kw_only=True, repr=False)
class NotifySettings(AccountSettings):
    mail_url: Annotated[str, Meta(pattern=_MAIL_URL_PATTERN, description=_MAIL_URL)] = ""
    mail_from: Annotated[
        str,
        Meta(
            pattern=rf"^({_ADDRESS}|[^<>\r\n]*<{_ADDRESS}>)$",
            description="hello@example.com or Name <hello@example.com>",
        ),
    ] = ""
    # 0 means Resend's usual allowance, or no limit over SMTP.
    mail_per_second: Annotated[
        int, Meta(ge=0, le=1000, description="a whole number up to 1000")
    ] = 0
    mail_attempts: Annotated[
        int, Meta(ge=1, le=100, description="a whole number from 1 to 100")
    ] = 20
    app_url: Annotated[str, Meta(pattern=_APP_URL_PATTERN, description=_APP_URL)] = ""
    resend_url: Url = "https://api.resend.com"

    # Empty means Expo's own, or the mailbox under `spotter dev`.
    expo_url: Url = ""
    expo_access_token: Key = ""
    push_badge: Flag = True

    storage: Annotated[StoreName, Meta(description="disk, s3 or cloudinary")] = "disk"
    storage_dir: str = ""
    s3_endpoint: Url = ""
    s3_region: Key = "us-east-1"
    s3_bucket: Key = ""
    s3_access_key_id: Key = ""
    s3_secret_access_key: Key = ""
    s3_public_url: Url = ""
    cloudinary_api_url: Url = "https://api.cloudinary.com"
    cloudinary_cloud_name: Key = ""
    cloudinary_api_key: Key = ""
    cloudinary_api_secret: Key = ""

    @property
    def can_mail(self) -> bool:
        return bool(self.mail_url or self.dev_folder)

    def missing_for(self, store: str) -> list[str]:
        return [name.upper() for name in _NEEDED.get(store, ()) if not getattr(self, name)]

    def conflicts(self) -> Iterator[str]:
        if self.require_verified_email and not self.can_mail:
            yield (
                "MAIL_URL is missing. Set it to smtp://USER:PASSWORD@HOST:587, "
                "or set REQUIRE_VERIFIED_EMAIL=false."
            )
        if self.mail_url.startswith("resend:") and not self.mail_from:
            yield "MAIL_FROM is missing. Set it to an address at a domain that Resend has verified."
        for name in self.missing_for(self.storage):
            yield f"{name} is missing. STORAGE={self.storage} needs it."
