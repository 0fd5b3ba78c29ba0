"""Reading what a provider's HTTP API says about a failure."""

import re
from datetime import timedelta

from storage.web import Reply


def error_name(value: object) -> str:
    """Fit for a log. A provider's free text quotes addresses and tokens, so it is never used."""
    return (
        value if isinstance(value, str) and re.fullmatch(r"[A-Za-z_]{1,60}", value) else "unknown"
    )


def retry_after(reply: Reply) -> timedelta:
    seconds = reply.headers.get("Retry-After", "")
    return timedelta(seconds=int(seconds) if re.fullmatch(r"[0-9]{1,5}", seconds) else 0)


def may_pass(reply: Reply) -> bool:
    return reply.status in (408, 429) or reply.status >= 500
