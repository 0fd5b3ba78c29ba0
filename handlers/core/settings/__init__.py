"""Every setting. Each is read from the environment variable of the same name in upper case.

A part may define `conflicts`, which yields a message for each combination that cannot work.
"""

from dataclasses import dataclass

from handlers.core.settings.accounts import AccountSettings
from handlers.core.settings.chat import ChatSettings
from handlers.core.settings.core import CoreSettings
from handlers.core.settings.monitoring import MonitoringSettings
from handlers.core.settings.notify import NotifySettings
from handlers.core.settings.partners import PartnerSettings
from handlers.core.settings.training import TrainingSettings


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings(
    NotifySettings,
    AccountSettings,
    PartnerSettings,
    ChatSettings,
    TrainingSettings,
    MonitoringSettings,
    CoreSettings,
):
    pass
