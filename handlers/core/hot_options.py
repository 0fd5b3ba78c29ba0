"""The settings that hot writes need, as their SQL functions get them in `options`."""

from handlers.core.settings import Settings


def hot_options(settings: Settings) -> dict[str, object]:
    return {"chatTtl": settings.chat_ttl.total_seconds() if settings.chat_ttl else None}
