"""Expo's push API."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import structlog

from handlers.core.services import Services
from handlers.notify.providers import error_name, may_pass, retry_after
from storage.jobs import PassingFailure, PermanentFailure

log = structlog.get_logger()

URL = "https://exp.host"
MESSAGES_PER_REQUEST = 100
RECEIPTS_PER_REQUEST = 300

DEAD_TOKEN = "DeviceNotRegistered"
PASSING_ERRORS = ("MessageRateExceeded", "ExpoError", "ProviderError")


class Outcome(NamedTuple):
    """A ticket or a receipt."""

    ticket_id: str | None
    error: str | None


class MixedProjects(Exception):
    """One request may address one app only. `groups` holds each app's tokens."""

    def __init__(self, groups: list[list[str]]) -> None:
        super().__init__()
        self.groups = groups


async def send(services: Services, messages: list[dict[str, Any]]) -> list[Outcome]:
    tickets = await _post(services, "send", messages)
    if not isinstance(tickets, list) or len(tickets) != len(messages):
        raise PassingFailure("Expo did not answer with a ticket for each push.")
    return [_outcome(ticket) for ticket in tickets]


async def receipts(services: Services, ticket_ids: list[str]) -> dict[str, Outcome]:
    """Those that are not ready are left out."""
    found = await _post(services, "getReceipts", {"ids": ticket_ids})
    if not isinstance(found, dict):
        raise PassingFailure("Expo did not answer with receipts.")
    return {ticket_id: _outcome(receipt) for ticket_id, receipt in found.items()}


def report(outcomes: Iterable[Outcome]) -> None:
    for error, count in Counter(outcome.error for outcome in outcomes).items():
        if error not in (None, DEAD_TOKEN):
            log.warning("Expo did not deliver pushes", cause=error, count=count)


async def _post(services: Services, action: str, body: object) -> object:
    settings = services.settings
    url = f"{(settings.expo_url or URL).rstrip('/')}/--/api/v2/push/{action}"
    token = settings.expo_access_token
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    reply = await services.web.request("Expo", "POST", url, json=body, headers=headers)
    name = "unknown"
    # A request can fail as a whole under status 200.
    match reply.json():
        case {"errors": [{"code": "PUSH_TOO_MANY_EXPERIENCE_IDS", "details": dict(projects)}, *_]}:
            raise MixedProjects(list(projects.values()))
        case {"errors": [{"code": code}, *_]}:
            name = error_name(code)
        case {"data": data} if reply.status == 200:
            return data
    cause = f"Expo answered {reply.status} {name}."
    is_unexplained = reply.status == 200 and name in ("unknown", "INTERNAL_SERVER_ERROR")
    if may_pass(reply) or name == "TOO_MANY_REQUESTS" or is_unexplained:
        raise PassingFailure(cause, retry_after(reply))
    raise PermanentFailure(cause)


def _outcome(entry: object) -> Outcome:
    match entry:
        case {"status": "ok", "id": str(ticket_id)}:
            return Outcome(ticket_id, None)
        case {"status": "ok"}:
            return Outcome(None, None)
        case {"details": {"error": name}}:
            return Outcome(None, error_name(name))
    return Outcome(None, "unknown")
