"""Sends spans to an OpenTelemetry collector, from a thread and through a bounded queue."""

import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from threading import Thread

from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.resources import OTELResourceDetector, Resource
from opentelemetry.sdk.trace import SpanLimits, TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from opentelemetry.util.re import parse_env_headers

from rt import logs
from storage import tracing
from storage.errors import StartupError
from storage.tracer import Tracer

# Above the number of calls in a shared commit.
MAX_LINKS = 256


@contextmanager
def sending_traces(role: str, flush_timeout: float) -> Iterator[None]:
    _check_headers()
    provider = _provider(role)
    tracer = tracing.tracer = Tracer(provider.get_tracer("spotter"))
    try:
        with logs.watched_by(lambda entry, _: entry.update(tracer.current_ids())):
            yield
    finally:
        tracing.tracer = None
        # The SDK would wait half a minute for a collector that is down.
        flush = Thread(target=provider.shutdown, daemon=True)
        flush.start()
        flush.join(flush_timeout)


def _check_headers() -> None:
    """The SDK would skip a malformed header, and log it with the key that it holds."""
    logging.getLogger(parse_env_headers.__module__).disabled = True
    for name in ("OTEL_EXPORTER_OTLP_HEADERS", "OTEL_EXPORTER_OTLP_TRACES_HEADERS"):
        headers = filter(str.strip, os.environ.get(name, "").split(","))
        if not all(parse_env_headers(header, liberal=True) for header in headers):
            raise StartupError(
                f"{name} is not valid. Set it to NAME=VALUE, or several with commas."
            )


def _provider(role: str) -> TracerProvider:
    ours = {
        "service.name": f"spotter-{role}",
        "service.version": version("spotter-server"),
        "service.instance.id": f"{socket.gethostname()}:{os.getpid()}",
    }
    # Not Resource.create(), which may run detectors that ask a cloud's metadata service.
    resource = Resource(ours).merge(OTELResourceDetector().detect())
    try:
        limits = SpanLimits(max_links=MAX_LINKS)
        provider = TracerProvider(resource=resource, span_limits=limits, shutdown_on_exit=False)
        provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    except ValueError as error:
        raise StartupError(f"One of the OTEL_ variables is not valid: {error}") from error
    return provider
