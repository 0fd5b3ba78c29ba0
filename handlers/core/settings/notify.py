"""Settings of mail, push and pictures."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from handlers.core.settings.accounts import AccountSettings


@dataclass(frozen=True, kw_only=True, repr=False)
class NotifySettings(AccountSettings):
    mail_url: Annotated[
        str, Meta(pattern=r"^smtps?://", description="smtp://USER:PASSWORD@HOST:587")
    ] = ""
    mail_from: str = ""

    def conflicts(self) -> Iterator[str]:
        if self.require_verified_email and not (self.mail_url or self.dev_folder):
            yield (
                "MAIL_URL is missing. Set it to smtp://USER:PASSWORD@HOST:587, "
                "or set REQUIRE_VERIFIED_EMAIL=false."
            )
