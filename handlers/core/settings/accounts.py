"""Settings of signing up and signing in."""

from dataclasses import dataclass

from handlers.core.settings.core import CoreSettings
from handlers.core.settings.kinds import Flag


@dataclass(frozen=True, kw_only=True, repr=False)
class AccountSettings(CoreSettings):
    dpop_enabled: Flag = True
    require_verified_email: Flag = True
