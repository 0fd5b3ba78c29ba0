"""Settings of finding people, and of gyms."""

from dataclasses import dataclass
from datetime import timedelta

from handlers.core.settings.core import CoreSettings
from handlers.core.settings.kinds import Count, Duration, Lifetime, Url


@dataclass(frozen=True, kw_only=True, repr=False)
class PartnerSettings(CoreSettings):
    deck_inactive_after: Lifetime = timedelta(days=30)
    deck_return_after: Lifetime = timedelta(days=30)
    placeholder_photo_url: Url = ""
    location_changes_per_day: Count = 10
    mapbox_token: str | None = None
    mapbox_url: Url = "https://api.mapbox.com"
    gym_check_in_ttl: Duration = timedelta(hours=3)
