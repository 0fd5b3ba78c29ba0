"""JSON logs, one line each, on standard error."""

import logging
import sys
import traceback

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger


def _describe_exception(logger: WrappedLogger, method: str, entry: EventDict) -> EventDict:
    """Where and what kind, but never the message: drivers quote the values that they were given."""
    error = entry.pop("exc_info", None)
    if error is True:
        error = sys.exception()
    elif isinstance(error, tuple):
        error = error[1]
    if isinstance(error, BaseException):
        entry["error"] = type(error).__name__
        if sqlstate := getattr(error, "sqlstate", None):
            entry["sqlstate"] = sqlstate
        entry["traceback"] = "".join(traceback.format_tb(error.__traceback__))
    return entry


def configure(*, verbose_errors: bool = False) -> None:
    """`verbose_errors` is for development, where the data is not real."""
    steps: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info if verbose_errors else _describe_exception,
    ]
    render = structlog.processors.JSONRenderer()
    structlog.configure(
        processors=[*steps, render],
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        cache_logger_on_first_use=True,
    )
    libraries = logging.StreamHandler()
    libraries.setFormatter(structlog.stdlib.ProcessorFormatter(render, foreign_pre_chain=steps))
    logging.basicConfig(handlers=[libraries], level=logging.WARNING, force=True)
