"""Turns on what the settings ask for, for the life of a node or a worker."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Literal

import structlog

from handlers.core.settings import Settings
from rt.settings import environment
from storage.errors import StartupError

log = structlog.get_logger()

# How long a stopping process waits for each service to take what is left.
FLUSH_TIMEOUT = 2.0

_SDK_VARIABLES = ("OTEL_", "SENTRY_")


@contextmanager
def observed(role: Literal["node", "worker"], settings: Settings) -> Iterator[None]:
    # The SDKs read their standard variables themselves, and know nothing of `.env`.
    os.environ.update(
        {name: value for name, value in environment().items() if name.startswith(_SDK_VARIABLES)}
    )
    with ExitStack() as stack:
        if settings.sends_traces:
            from rt.telemetry.traces import sending_traces

            stack.enter_context(sending_traces(role, FLUSH_TIMEOUT))
        if settings.sentry_dsn:
            from rt.telemetry.sentry import reporting_errors

            stack.enter_context(reporting_errors(role, settings.sentry_dsn, FLUSH_TIMEOUT))
        try:
            yield
        except StartupError:
            raise
        except Exception:
            log.critical("the process crashed", exc_info=True)
            raise
