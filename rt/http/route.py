"""Declares a REST route. Its parameters say what it needs, and the reference reads them too."""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_type_hints

from aiohttp import web

from handlers.accounts import logins
from handlers.accounts.dpop import ProofRequest
from rt.dispatch.dispatcher import Dispatcher
from rt.dispatch.validation import validate
from rt.http.bodies import json_response, read_json

DISPATCHER = web.AppKey("dispatcher", Dispatcher)

Function = TypeVar("Function", bound=Callable[..., Awaitable[object]])


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    status: int
    function: Callable[..., Awaitable[object]]
    parameters: dict[str, Any]
    result: Any
    description: str

    async def serve(self, request: web.Request) -> web.StreamResponse:
        services = request.app[DISPATCHER].services
        given: dict[str, object] = {"request": request, "services": services}
        if "caller" in self.parameters:
            authorization = request.headers.get("Authorization", "")
            given["caller"] = await logins.authenticate(services, authorization, proof_of(request))
        if kind := self.parameters.get("query"):
            given["query"] = validate(dict(request.query), kind, from_text=True)
        if kind := self.parameters.get("body"):
            given["body"] = validate(await read_json(request), kind)
        result = await self.function(**{name: given[name] for name in self.parameters})
        if isinstance(result, web.StreamResponse):
            return result
        if result is None:
            return web.Response(status=self.status)
        return json_response(result, self.status)


ROUTES: list[Route] = []


def route(method: str, path: str, status: int = 200) -> Callable[[Function], Function]:
    """The function takes any of `request`, `services`, `caller`, `query` and `body`.

    Taking `caller` makes the route a protected one. `query` and `body` are Records, validated,
    with unknown fields ignored. It returns a Record, None, or a whole response.
    """

    def declare(function: Function) -> Function:
        parameters = get_type_hints(function)
        result = parameters.pop("return")
        description = inspect.getdoc(function) or ""
        ROUTES.append(Route(method, path, status, function, parameters, result, description))
        return function

    return declare


def proof_of(request: web.Request) -> ProofRequest:
    return ProofRequest(
        request.headers.getall("DPoP", []), request.method, request.rel_url.raw_path
    )
