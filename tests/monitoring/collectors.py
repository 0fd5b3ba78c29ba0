"""Stand-ins for an OpenTelemetry collector and for Sentry, on one loopback port."""

import json
from dataclasses import dataclass

from aiohttp import web
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.proto.trace.v1.trace_pb2 import Status

from tests.support.world import eventually

KEY = "0123abcd"


@dataclass
class Span:
    name: str
    service: str
    trace: str
    id: str
    parent: str
    links: list[str]
    attributes: dict
    failed: bool


def _values(attributes):
    return {each.key: getattr(each.value, each.value.WhichOneof("value")) for each in attributes}


class Collectors:
    def __init__(self):
        self.spans, self.reports = [], []
        # Every header and byte that either service was sent.
        self.received = b""
        self.app = web.Application(client_max_size=2**24)
        self.app.router.add_post("/v1/traces", self._take_spans)
        self.app.router.add_post("/api/7/envelope/", self._take_envelope)
        self.port = None

    @property
    def env(self):
        return {
            "OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{self.port}",
            "OTEL_EXPORTER_OTLP_HEADERS": f"x-api-key={KEY}",
            "OTEL_BSP_SCHEDULE_DELAY": 50,
            "SENTRY_DSN": f"http://{KEY}@127.0.0.1:{self.port}/7",
        }

    async def span(self, name, where=lambda span: True, under=None):
        def fits(span):
            is_child = under is None or (span.trace, span.parent) == (under.trace, under.id)
            return span.name == name and is_child and where(span)

        return await eventually(lambda: next(filter(fits, self.spans), None))

    async def report(self, **tags):
        """The first report of an exception that has these tags."""

        def fits(report):
            return "exception" in report and tags.items() <= report["tags"].items()

        return await eventually(lambda: next(filter(fits, self.reports), None))

    async def _read(self, request):
        body = await request.read()
        self.received += repr(request.raw_headers).encode() + body
        return body

    async def _take_spans(self, request):
        if request.headers.get("x-api-key") != KEY:
            raise web.HTTPUnauthorized
        if request.content_type != "application/x-protobuf":
            raise web.HTTPUnsupportedMediaType
        for source in ExportTraceServiceRequest.FromString(
            await self._read(request)
        ).resource_spans:
            self.spans += [
                Span(
                    span.name,
                    _values(source.resource.attributes)["service.name"],
                    span.trace_id.hex(),
                    span.span_id.hex(),
                    span.parent_span_id.hex(),
                    [link.span_id.hex() for link in span.links],
                    _values(span.attributes),
                    span.status.code == Status.STATUS_CODE_ERROR,
                )
                for scope in source.scope_spans
                for span in scope.spans
            ]
        return web.Response(content_type="application/x-protobuf")

    async def _take_envelope(self, request):
        if f"sentry_key={KEY}" not in request.headers.get("X-Sentry-Auth", ""):
            raise web.HTTPUnauthorized
        envelope, item, event = map(json.loads, (await self._read(request)).splitlines())
        assert item["type"] == "event"
        self.reports.append(event)
        return web.json_response({"id": envelope["event_id"]})
