"""The process's tracer. While traces are off there is none, and OpenTelemetry is never imported."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from storage.tracer import Tracer

tracer: "Tracer | None" = None
