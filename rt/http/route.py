"""Declares a REST route. Its parameters say what it needs, and the reference reads them too."""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_type_hints

from aiohttp import web

from handlers.core.call import Caller
from handlers.core.services import Services
from rt.dispatch.dispatcher import Dispatcher
from rt.dispatch.validation import validate
from rt.http import browser, guards
from rt.http.bodies import json_response, read_json
from rt.http.credentials import caller_of, device_of
from rt.http.network import client_network
from storage.errors import Refusal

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
    # Whether MIN_APP_VERSION applies.
    from_app: bool
    # Whether a login whose user has missing fields may call it.
    provisional: bool

    async def serve(self, request: web.Request) -> web.StreamResponse:
        services = request.app[DISPATCHER].services
        given: dict[str, object] = {"request": request, "services": services}
        if self.path.startswith("/api/") or "caller" in self.parameters:
            given["caller"] = await self._admit(request, services)
        if "network" in self.parameters:
            given["network"] = client_network(request, services.settings)
        if kind := self.parameters.get("path"):
            given["path"] = validate(dict(request.match_info), kind, from_text=True)
        if kind := self.parameters.get("query"):
            given["query"] = validate(dict(request.query), kind, from_text=True)
        if kind := self.parameters.get("body"):
            given["body"] = validate(await read_json(request), kind)
        if "device" in self.parameters:
            given["device"] = await device_of(request, services)
        result = await self.function(**{name: given[name] for name in self.parameters})
        if isinstance(result, web.StreamResponse):
            return result
        response = (
            web.Response(status=self.status)
            if result is None
            else json_response(result, self.status)
        )
        browser.set_cookies(request, response, services.settings)
        return response

    async def _admit(self, request: web.Request, services: Services) -> Caller | None:
        """Counts the request against its user, or against its network if it has none."""
        settings = services.settings
        # A web page is as new as its last load.
        if self.from_app and settings.min_app_version and not browser.is_browser(request, settings):
            guards.require_current_app(request, settings)
        if "caller" not in self.parameters:
            is_picture = self.path.startswith(("/api/pictures/", "/api/attachments/"))
            limit = guards.PICTURES_BY_NETWORK if is_picture else guards.BY_NETWORK
            await limit.spend(services, client_network(request, settings))
            return None
        try:
            caller = await caller_of(request, services, provisional=self.provisional)
        except Refusal as refusal:
            if refusal.code != "unavailable":
                await guards.BY_NETWORK.spend(services, client_network(request, settings))
            raise
        await guards.BY_USER.spend(services, caller.user_id)
        return caller


ROUTES: list[Route] = []


def route(
    method: str, path: str, status: int = 200, *, from_app: bool = False, provisional: bool = False
) -> Callable[[Function], Function]:
    """The function takes any of these, and returns a Record, None, or a whole response.

    - `request` and `services`.
    - `caller`, which makes the route a protected one.
    - `device`, which makes it a way of signing in: a DPoP key, or browser mode.
    - `network`, the client's address as rate limits count it.
    - `path`, `query` and `body`: Records, validated, with unknown fields ignored.

    MIN_APP_VERSION applies with `caller`, `device` or `from_app`. Other routes may be opened by
    a browser or a mail client.
    """

    def declare(function: Function) -> Function:
        parameters = get_type_hints(function)
        result = parameters.pop("return")
        description = inspect.getdoc(function) or ""
        of_app = from_app or "caller" in parameters or "device" in parameters
        ROUTES.append(
            Route(
                method, path, status, function, parameters, result, description, of_app, provisional
            )
        )
        return function

    return declare
