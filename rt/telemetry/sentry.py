"""Reports to Sentry what the log calls an error.

Each event is built here, from named parts. The SDK only delivers it: its integrations would gather
messages, variables, requests and breadcrumbs, and a scrubber has to foresee all that it removes.
"""

import linecache
import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

import sentry_sdk
from aiohttp.http import HttpProcessingError
from sentry_sdk.types import Event
from structlog.typing import EventDict

from rt import logs
from storage.jobs import JobFailure

MAX_CAUSES = 10

# Not `request_id`, which a client may choose.
_TAGS = ("doing", "step", "job", "job_id", "attempt")
_OUR_PACKAGES = ["rt", "handlers", "rooms", "geo", "storage"]


@contextmanager
def reporting_errors(role: str, dsn: str, flush_timeout: float) -> Iterator[None]:
    client = sentry_sdk.Client(
        dsn,
        release=os.environ.get("SENTRY_RELEASE") or f"spotter-server@{version('spotter-server')}",
        in_app_include=_OUR_PACKAGES,
        default_integrations=False,
        auto_enabling_integrations=False,
        attach_stacktrace=False,
        auto_session_tracking=False,
        enable_backpressure_handling=False,
        send_client_reports=False,
        spotlight=False,
    )
    try:
        with logs.watched_by(partial(_report, client, role)):
            yield
    finally:
        client.close(flush_timeout)


def _report(
    client: sentry_sdk.Client, role: str, entry: EventDict, error: BaseException | None
) -> None:
    if entry["level"] not in ("error", "critical"):
        return
    library = entry.get("_record")
    if library and not _is_news(library.name, error):
        return
    # Our own lines are fixed words. A library's may quote anything.
    said = f"error in {library.name}" if library else entry["event"]
    tags = {name: str(entry[name]) for name in _TAGS if name in entry}
    event: Event = {
        "level": "fatal" if entry["level"] == "critical" else "error",
        "message": said,
        "tags": {"role": role, **tags},
    }
    if error:
        event["exception"] = {"values": [_describe(each) for each in reversed(_causes(error))]}
    else:
        event["fingerprint"] = [said, tags.get("job", "")]
    if "trace_id" in entry:
        event["contexts"] = {"trace": {name: entry[name] for name in ("trace_id", "span_id")}}
    client.capture_event(event)


def _is_news(logger: str, error: BaseException | None) -> bool:
    """Not a stranger's malformed request, a job that we have reported, or a report that failed."""
    is_known = isinstance(error, HttpProcessingError | JobFailure)
    return bool(error) and not is_known and not logger.startswith("sentry")


def _causes(error: BaseException | None) -> list[BaseException]:
    chain: list[BaseException] = []
    while error and len(chain) < MAX_CAUSES:
        chain.append(error)
        if isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        else:
            error = error.__cause__ if error.__suppress_context__ else error.__context__
    return chain


def _describe(error: BaseException) -> dict[str, Any]:
    frames = [
        {
            "module": frame.f_globals.get("__name__"),
            "abs_path": frame.f_code.co_filename,
            "function": frame.f_code.co_qualname,
            "lineno": line,
            "context_line": linecache.getline(frame.f_code.co_filename, line or 0).rstrip(),
        }
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    sqlstate = getattr(error, "sqlstate", None)
    return {
        "type": type(error).__name__,
        "module": type(error).__module__,
        "value": f"SQLSTATE {sqlstate}" if sqlstate else "",
        **({"stacktrace": {"frames": frames}} if frames else {}),
    }
