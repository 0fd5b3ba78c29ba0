"""The one place where an exception becomes an answer."""

import structlog

from rt import metrics
from storage.errors import Refusal

log = structlog.get_logger()


def as_refusal(error: Exception, doing: str) -> Refusal:
    if isinstance(error, Refusal):
        return error
    metrics.UNEXPECTED.inc()
    log.error("unexpected failure", doing=doing, exc_info=error)
    return Refusal("internal", "Something went wrong on the server.")
