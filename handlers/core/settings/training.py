"""Settings of training."""

from dataclasses import dataclass
from datetime import timedelta

from handlers.core.settings.core import CoreSettings
from handlers.core.settings.kinds import Duration, Flag, Lifetime


@dataclass(frozen=True, kw_only=True, repr=False)
class TrainingSettings(CoreSettings):
    cache_enabled: Flag = True
    cache_ttl_plan: Lifetime = timedelta(hours=48)
    cache_ttl_tracking: Lifetime = timedelta(hours=48)
    cache_ttl_analytics: Lifetime = timedelta(hours=48)
    workout_auto_close: Lifetime = timedelta(hours=4)
    workout_push_delay: Duration = timedelta(seconds=30)
    spot_request_ttl: Duration = timedelta(minutes=5)
