"""Wrong passwords and codes, for whoever watches the logs and the metrics."""

from typing import Literal

import structlog
from prometheus_client import Counter

log = structlog.get_logger()

WRONG_GUESSES = Counter("spotter_wrong_guesses", "Wrong passwords and sign-in codes", ["kind"])


def note(kind: Literal["password", "code"], **ids: object) -> None:
    """Nothing that was typed belongs here: people put their password into the name's field."""
    WRONG_GUESSES.labels(kind).inc()
    log.warning(f"wrong {kind}", **{name: str(value) for name, value in ids.items() if value})
