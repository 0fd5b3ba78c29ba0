"""Settings of chat and safety."""

from dataclasses import dataclass
from datetime import timedelta

from handlers.core.settings.core import CoreSettings
from handlers.core.settings.kinds import Lifetime


@dataclass(frozen=True, kw_only=True, repr=False)
class ChatSettings(CoreSettings):
    chat_ttl: Lifetime = timedelta(hours=24)
