"""Settings of traces and error reports. Their SDKs read the other standard variables."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Annotated

from msgspec import Meta

from handlers.core.settings.kinds import Url

_OTLP_MODULES = ("opentelemetry.sdk", "opentelemetry.exporter.otlp.proto.http")


@dataclass(frozen=True, kw_only=True, repr=False)
class MonitoringSettings:
    otel_exporter_otlp_endpoint: Url = ""
    otel_exporter_otlp_traces_endpoint: Url = ""
    otel_exporter_otlp_protocol: str = "http/protobuf"
    sentry_dsn: Annotated[
        str,
        Meta(
            pattern=r"^https?://[\w:-]+@[^\s/@]+(/\S+)?/\d+$",
            description="the project's DSN, as https://KEY@HOST/NUMBER",
        ),
    ] = ""

    @property
    def sends_traces(self) -> bool:
        return bool(self.otel_exporter_otlp_endpoint or self.otel_exporter_otlp_traces_endpoint)

    def conflicts(self) -> Iterator[str]:
        if self.sends_traces and not all(map(_is_installed, _OTLP_MODULES)):
            name = "ENDPOINT" if self.otel_exporter_otlp_endpoint else "TRACES_ENDPOINT"
            yield _needs_extra(f"OTEL_EXPORTER_OTLP_{name}", "otel")
        if self.sends_traces and self.otel_exporter_otlp_protocol != "http/protobuf":
            yield (
                "OTEL_EXPORTER_OTLP_PROTOCOL is not valid. "
                "Set it to http/protobuf, and use the collector's HTTP port, usually 4318."
            )
        if self.sentry_dsn and not _is_installed("sentry_sdk"):
            yield _needs_extra("SENTRY_DSN", "sentry")


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except ModuleNotFoundError:
        return False


def _needs_extra(setting: str, extra: str) -> str:
    return (
        f"{setting} needs the extra `{extra}`. "
        f"Unset it, or run this in Spotter's folder: pip install '.[{extra}]'"
    )
