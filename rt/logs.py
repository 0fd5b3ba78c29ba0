"""JSON logs, one line each, on standard error."""

import logging
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

# Sees each line, with its exception, before it is written.
Watcher = Callable[[EventDict, BaseException | None], None]

_watchers: list[Watcher] = []


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def _show_watchers(logger: WrappedLogger, method: str, entry: EventDict) -> EventDict:
    for watcher in _watchers:
        watcher(entry, _exception(entry.get("exc_info")))
    return entry


def _exception(exc_info: object) -> BaseException | None:
    if exc_info is True:
        return sys.exception()
    error = exc_info[1] if isinstance(exc_info, tuple) else exc_info
    return error if isinstance(error, BaseException) else None


def _describe_exception(logger: WrappedLogger, method: str, entry: EventDict) -> EventDict:
    """Where and what kind, but never the message: drivers quote the values that they were given."""
    if (library := entry.get("_record")) and library.name == "asyncio":
        # It goes on to show the task with its exception, or the callback with its arguments.
        entry["event"] = re.split(r"[\n(<]", entry["event"], maxsplit=1)[0].strip()
    if error := _exception(entry.pop("exc_info", None)):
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
        _show_watchers,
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
