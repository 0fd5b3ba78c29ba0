"""Settings of chat and safety."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated

from msgspec import Meta

from handlers.core.settings.core import CoreSettings
from handlers.core.settings.kinds import Count, Flag, Lifetime


@dataclass(frozen=True, kw_only=True, repr=False)
class ChatSettings(CoreSettings):
    chat_ttl: Lifetime = timedelta(hours=24)
    # False stops the three jobs below, whatever their own switches say.
    chat_maintenance_enabled: Flag = True
    chat_expire_enabled: Flag = True
    chat_archive_enabled: Flag = True
    chat_purge_enabled: Flag = False
    unread_digest_enabled: Flag = True
    match_digest_enabled: Flag = True
    digest_hour: Annotated[int, Meta(ge=0, le=23, description="an hour from 0 to 23")] = 9
    digest_max_per_run: Count = 500
