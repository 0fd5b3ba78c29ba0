"""reCAPTCHA v2 and v3, where RECAPTCHA_SECRET is set."""

from typing import Annotated, Literal
from urllib.parse import urlsplit

import msgspec
import structlog
from msgspec import Meta
from prometheus_client import Counter

from handlers.core.services import Services
from handlers.core.settings import Settings
from storage.errors import Refusal, unavailable
from storage.records import Record

log = structlog.get_logger()

OVER_QUOTA = Counter("spotter_recaptcha_over_quota", "Checks that were over reCAPTCHA's quota")

Action = Literal["signup", "login", "code", "recover"]


class Challenged(Record, kw_only=True):
    """The body of a route that bots like."""

    recaptcha_token: Annotated[str, Meta(max_length=16384)] | None = None


class _Verdict(msgspec.Struct):
    success: bool
    hostname: str | None = None
    apk_package_name: str | None = None
    score: float | None = None
    action: str | None = None
    errors: list[str] = msgspec.field(default_factory=list, name="error-codes")


async def require_human(services: Services, request: Challenged, action: Action) -> None:
    settings = services.settings
    if not settings.recaptcha_secret:
        return
    if not request.recaptcha_token:
        raise Refusal("invalid", "recaptchaToken: required.", "recaptchaToken")
    form = {"secret": settings.recaptcha_secret, "response": request.recaptcha_token}
    reply = await services.web.request("reCAPTCHA", "POST", settings.recaptcha_url, data=form)
    if reply.status == 429:
        _report_quota()
    try:
        verdict = msgspec.convert(reply.json(), _Verdict)
    except msgspec.ValidationError:
        raise unavailable("reCAPTCHA did not answer.") from None
    if any(error.endswith("-secret") for error in verdict.errors):
        log.error("reCAPTCHA refuses RECAPTCHA_SECRET")
        raise unavailable("reCAPTCHA is not set up properly on this server.")
    # Google then gives everyone a good score. Refusing them would lock all users out for the month.
    if any("quota" in error.lower() for error in verdict.errors):
        _report_quota()
    # `success` says only that the token is genuine, not where or what it was made for.
    if not (
        verdict.success
        and (verdict.hostname or verdict.apk_package_name) in _hosts(settings)
        and (
            verdict.score is None
            or (verdict.score >= settings.recaptcha_min_score and verdict.action == action)
        )
    ):
        message = "The reCAPTCHA check failed. Try again with a new token."
        raise Refusal("forbidden", message, "recaptchaToken")


def _report_quota() -> None:
    OVER_QUOTA.inc()
    log.warning("reCAPTCHA is over its quota: enable billing for the project of RECAPTCHA_SECRET")


def _hosts(settings: Settings) -> set[str]:
    origins = settings.public_base_url + settings.allowed_origins
    return {*settings.recaptcha_hosts, *filter(None, (urlsplit(o).hostname for o in origins))}
