"""From a name and a raw payload to a valid call."""

import time
from typing import TYPE_CHECKING
from uuid import UUID

from handlers.core.call import canonical_json, fingerprint
from handlers.core.declare import Operation
from handlers.core.services import Services
from handlers.registry import OPERATIONS
from rt import metrics
from rt.dispatch.validation import quotable, validate
from storage import tracing
from storage.errors import Refusal
from storage.hot_calls import HotCall
from storage.records import to_json

if TYPE_CHECKING:
    from opentelemetry.trace import Span

# A result as JSON, or a refusal.
Answer = str | Refusal


class Request:
    __slots__ = (
        "_span",
        "began",
        "client_id",
        "fingerprint",
        "hot",
        "operation",
        "payload",
        "rooms_key",
    )

    def __init__(
        self, services: Services, user_id: UUID, operation: Operation, raw: object
    ) -> None:
        """Raises a Refusal that names the field."""
        self.operation = operation
        self.began = time.monotonic()
        self._span: Span | None = None
        try:
            payload = self.payload = validate(raw, operation.payload)
        except Refusal as refusal:
            metrics.ERRORS.labels(operation.name, refusal.code).inc()
            raise
        self.client_id: str | None = None
        self.fingerprint: bytes | None = None
        json = None
        if operation.kind == "write":
            json = canonical_json(payload)
            self.client_id = payload.client_id  # type: ignore[attr-defined]
            self.fingerprint = fingerprint(operation.name, json)

        field = operation.rooms_by
        self.rooms_key = field and (operation.name, getattr(payload, field))
        # What goes into a shared commit. None if it is for the handler.
        self.hot: HotCall | None = None
        if operation.handler is None:
            argument = json.decode() if json else to_json(payload)
        elif operation.shortcut and (simple := operation.shortcut(services, user_id, payload)):
            argument = to_json(simple)
        else:
            return
        self.hot = HotCall(operation.name, user_id, self.client_id, self.fingerprint, argument)

    def count(self, answer: Answer) -> None:
        metrics.latency(self.operation.name).observe(time.monotonic() - self.began)
        if isinstance(answer, Refusal):
            metrics.ERRORS.labels(self.operation.name, answer.code).inc()
        if tracing.tracer:
            span = self.span()
            if isinstance(answer, Refusal):
                span.set_attribute("spotter.refusal", answer.code)
                if answer.code in ("internal", "unavailable"):
                    tracing.tracer.fail(span, answer.code)
            span.end()

    def span(self, *, is_root: bool = True) -> "Span":
        """Begun when first wanted and dated back, so that arriving costs nothing without traces."""
        assert tracing.tracer
        if self._span is None:
            age = time.monotonic() - self.began
            self._span = tracing.tracer.begin_call(self.operation.name, age, is_root=is_root)
        return self._span


def find_operation(name: str) -> Operation:
    if operation := OPERATIONS.get(name):
        return operation
    raise Refusal("not_found", f"There is no operation named {quotable(name)}.")
