"""Sending through Resend."""

import hashlib
from datetime import timedelta

import msgspec

from handlers.core.services import Services
from handlers.notify.layout import Letter
from handlers.notify.providers import error_name, may_pass, retry_after
from storage.jobs import PassingFailure, PermanentFailure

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
    headers = {
        "Authorization": f"Bearer {settings.mail_url.removeprefix('resend://')}",
        "Content-Type": "application/json",
        # Resend refuses a known key with another body, as after a change of branding.
        "Idempotency-Key": f"{letter.id}/{hashlib.sha256(body).hexdigest()[:16]}",
    }
    url = f"{settings.resend_url.rstrip('/')}/emails"
    reply = await services.web.request("Resend", "POST", url, data=body, headers=headers)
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
