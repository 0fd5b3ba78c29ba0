"""OpenTelemetry spans. Their names and attributes come from our code, never from a client."""

import re
import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager

import asyncpg
from asyncpg.connection import LoggedQuery
from opentelemetry import trace
from opentelemetry.context import Context
from opentelemetry.trace import Link, Span, SpanKind, StatusCode
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

MAX_STATEMENT = 2000

_W3C = TraceContextTextMapPropagator()
_LITERAL = re.compile(
    r"""
    --[^\n]* | /\*.*?\*/
    | \bE'(?:[^'\\]|\\.|'')*'? | '(?:[^']|'')*'?
    | (?P<quote>\$(?:[^\W\d]\w*)?\$).*?(?:(?P=quote)|\Z)
    | (?<![\w$])\d[\w.]*
    """,
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)


class Tracer:
    def __init__(self, sdk: trace.Tracer) -> None:
        self._sdk = sdk

    def begin_call(self, operation: str, age: float, *, is_root: bool) -> Span:
        """For a call that arrived `age` seconds ago."""
        return self._sdk.start_span(
            operation,
            Context() if is_root else None,
            SpanKind.SERVER if is_root else SpanKind.INTERNAL,
            {"spotter.operation": operation},
            start_time=_ago(age),
        )

    def request(self, method: str, route: str) -> AbstractContextManager[Span]:
        """A client's `traceparent` is not heeded, or any stranger could override the sampling."""
        attributes = {"http.request.method": method, "http.route": route}
        span = self._sdk.start_span(f"{method} {route}", Context(), SpanKind.SERVER, attributes)
        return self.inside(span, end=True)

    def job(
        self, name: str, id: int, attempt: int, traceparent: str
    ) -> AbstractContextManager[Span]:
        cause = _W3C.extract({"traceparent": traceparent})
        attributes = {"spotter.job.id": id, "spotter.job.attempt": attempt}
        span = self._sdk.start_span(f"job {name}", cause, SpanKind.CONSUMER, attributes)
        return self.inside(span, end=True)

    def shared_commit(self, calls: Sequence[Span]) -> AbstractContextManager[Span]:
        """It joins a call's trace. In one of its own, sampling would seldom keep both."""
        sampled = [call for call in calls if call.is_recording()]
        commit = self._sdk.start_span(
            "shared commit",
            trace.set_span_in_context((sampled or calls)[0]),
            attributes={"spotter.calls": len(calls)},
            links=[Link(call.get_span_context()) for call in sampled],
        )
        for call in sampled[1:]:
            call.add_link(commit.get_span_context())
        return self.inside(commit, end=True)

    @staticmethod
    def inside(span: Span, *, end: bool = False) -> AbstractContextManager[Span]:
        # Left to itself, the SDK would record an exception's message.
        return trace.use_span(span, end, record_exception=False, set_status_on_exception=False)

    @staticmethod
    def fail(span: Span, kind: str) -> None:
        span.set_attribute("error.type", kind)
        span.set_status(StatusCode.ERROR)

    @staticmethod
    def current_ids() -> Mapping[str, str]:
        """Empty unless a sampled span is current."""
        ids = trace.get_current_span().get_span_context()
        if not ids.trace_flags.sampled:
            return {}
        return {"trace_id": f"{ids.trace_id:032x}", "span_id": f"{ids.span_id:016x}"}

    @staticmethod
    def traceparent() -> str:
        """The current span, as enqueue_job() hands it to a job. It needs no quoting."""
        carrier: dict[str, str] = {}
        _W3C.inject(carrier)
        return carrier.get("traceparent", "")

    def watch(self, db: asyncpg.Connection) -> None:
        db.add_query_logger(self._record)

    def _record(self, query: LoggedQuery) -> None:
        """asyncpg calls this in the next turn of the loop, in the context of whoever asked."""
        if not trace.get_current_span().get_span_context().trace_flags.sampled:
            return
        began, text = _ago(query.elapsed), without_values(query.query)
        span = self._sdk.start_span(
            re.split(r"\W", text.lstrip("?( "), maxsplit=1)[0],
            kind=SpanKind.CLIENT,
            attributes={"db.system.name": "postgresql", "db.query.text": text},
            start_time=began,
        )
        if error := query.exception:
            self.fail(span, getattr(error, "sqlstate", None) or type(error).__name__)
        span.end()


def without_values(sql: str) -> str:
    """Some statements have ids spelled in, to save a round trip."""
    return " ".join(_LITERAL.sub("?", sql).split())[:MAX_STATEMENT]


def _ago(seconds: float) -> int:
    return time.time_ns() - int(seconds * 1e9)
