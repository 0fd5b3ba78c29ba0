"""Operations over HTTP, for a notification reply or a watch."""

from aiohttp import web

from handlers.core.call import Caller
from rt.dispatch.lane import run_alone
from rt.dispatch.requests import Request, find_operation
from rt.http.bodies import read_json
from rt.http.route import DISPATCHER, route
from storage import cache
from storage.errors import Refusal


@route("POST", "/api/ops/{name}")
async def call_operation(request: web.Request, caller: Caller) -> web.Response:
    """Call any operation that needs no socket. `Idempotency-Key` stands for `clientId`."""
    operation = find_operation(request.match_info["name"])
    payload = await read_json(request)
    if payload is None:
        payload = {}
    key = request.headers.get("Idempotency-Key")
    is_keyed = key is not None and operation.writes
    if is_keyed and isinstance(payload, dict) and payload.setdefault("clientId", key) != key:
        raise Refusal("invalid", "Idempotency-Key and clientId must be the same.", "clientId")
    cache.outcome.set(None)
    dispatcher = request.app[DISPATCHER]
    valid = Request(dispatcher.services, caller.user_id, operation, payload)
    answer = await run_alone(dispatcher, caller, valid)
    if isinstance(answer, Refusal):
        raise answer
    headers = {"X-Cache": outcome} if (outcome := cache.outcome.get()) else None
    return web.Response(text=answer, content_type="application/json", headers=headers)
