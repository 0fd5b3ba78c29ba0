"""Settings of finding people."""

from dataclasses import dataclass

from handlers.core.settings.core import CoreSettings


@dataclass(frozen=True, kw_only=True, repr=False)
class PartnerSettings(CoreSettings):
    pass
