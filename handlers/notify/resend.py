"""Sending through Resend."""

import hashlib
from datetime import timedelta

import msgspec

from handlers.core.services import Services
from handlers.core.settings import Settings
from handlers.notify.layout import Letter
from handlers.notify.providers import error_name, may_pass, retry_after
from storage.jobs import PassingFailure, PermanentFailure
from storage.web import Reply, WebClient

# A job's attempts then span more than a day, which outlasts the daily quota.
QUOTA_WAIT = timedelta(hours=2)


async def send(services: Services, letter: Letter) -> None:
    settings = services.settings
    body = msgspec.json.encode(
        {
            "from": str(letter.sender),
            "to": [letter.to],
            "subject": letter.subject,
            "text": letter.text,
            "html": letter.html,
            "headers": letter.headers,
        }
    )
    # Resend refuses a known key with another body, as after a change of branding.
    key = f"{letter.id}/{hashlib.sha256(body).hexdigest()[:16]}"
    reply = await _post(settings, services.web, body, {"Idempotency-Key": key})
    answer = found if isinstance(found := reply.json(), dict) else {}
    if reply.status == 200 and "id" in answer:
        return
    name = error_name(answer.get("name"))
    cause = f"Resend answered {reply.status} {name}."
    if name.endswith("quota_exceeded"):
        raise PassingFailure(cause, QUOTA_WAIT)
    if may_pass(reply) or reply.status == 200 or name == "concurrent_idempotent_requests":
        raise PassingFailure(cause, retry_after(reply))
    raise PermanentFailure(cause)


async def sign_in(settings: Settings, web: WebClient) -> None:
    """With a mail that lacks everything, since a key may have the right to send and no other."""
    reply = await _post(settings, web, b"{}", {})
    if reply.status != 422:
        answer = found if isinstance(found := reply.json(), dict) else {}
        raise PermanentFailure(f"Resend answered {reply.status} {error_name(answer.get('name'))}.")


async def _post(settings: Settings, web: WebClient, body: bytes, headers: dict[str, str]) -> Reply:
    url, key = (
        f"{settings.resend_url.rstrip('/')}/emails",
        settings.mail_url.removeprefix("resend://"),
    )
    headers = {**headers, "Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    return await web.request("Resend", "POST", url, data=body, headers=headers)
