"""The OpenAPI document: REST routes, operations over HTTP, and a node's probes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, get_args

from aiohttp import web

from handlers.core.declare import Operation
from handlers.registry import OPERATIONS
from rt.http import browser
from rt.http.errors import STATUS
from rt.http.route import ROUTES, Route
from rt.reference.particulars import HTML, MULTIPART, PARTICULARS, Particulars
from rt.reference.schemas import TEXT, Catalogue, Json, record, used_by
from storage.errors import Error

JSON = "application/json"
OPERATIONS_PATH = "/api/ops/"

HEADERS = {
    "DPoP": "A fresh proof (RFC 9449) by the login's key, unless the server has DPoP off.",
    "DPoP-Key-Binding": "The key's thumbprint (RFC 7638), in place of a proof when signing in.",
    "Idempotency-Key": "Stands for `clientId`: a repeat has no second effect.",
    "x-app-version": "Such as 4.3.0. Required where the server has MIN_APP_VERSION.",
    "x-refresh-token": "The refresh token. Browser mode sends a cookie instead.",
    "X-Device-Name": "Names this login in the user's list of logins.",
    browser.MODE_HEADER: "`cookie` signs in with cookies in place of a DPoP key.",
    browser.CSRF_HEADER: "In browser mode, the token of /api/csrf.",
}
_ERROR_HEADERS = {
    "Retry-After": "Seconds until a retry is worthwhile.",
    "WWW-Authenticate": "With 401, the challenge: `DPoP`, or `Bearer` where DPoP is off.",
    "X-Min-Version": "With 426, the oldest app version that is served.",
    "X-Request-Id": "Finds the request in the server's log.",
}
_SCHEMES = {
    "dpop": {"type": "http", "scheme": "DPoP", "description": "With a proof in the DPoP header."},
    "bearer": {"type": "http", "scheme": "bearer", "description": "With DPOP_ENABLED=false."},
    "cookie": {"type": "apiKey", "in": "cookie", "name": browser.ACCESS},
}
_SIGNED_IN: list[Json] = [{scheme: []} for scheme in _SCHEMES]
_STATUS = {JSON: {"schema": record(status=TEXT)}}
_PROBES = {
    "/health": ("The process is alive.", _STATUS),
    "/ready": ("The node can serve. `status` is `degraded` while Redis is down.", _STATUS),
    "/metrics": (
        "For Prometheus: with METRICS_TOKEN as a bearer token, or from loopback if none is set.",
        {"text/plain": {"schema": TEXT}},
    ),
}


def taken_types() -> Iterator[Any]:
    for route in ROUTES:
        yield from (kind for n, kind in route.parameters.items() if n in ("path", "query", "body"))
        yield from _particulars(route).bodies.values()


def given_types() -> Iterator[Any]:
    yield from filter(None, map(_result, ROUTES))


def build(catalogue: Catalogue, info: Json) -> Json:
    paths: dict[str, Json] = defaultdict(dict)
    for route in ROUTES:
        if not route.path.startswith(OPERATIONS_PATH):
            paths[route.path][route.method.lower()] = _route(route, catalogue)
    for operation in OPERATIONS.values():
        if operation.kind != "socket":
            paths[OPERATIONS_PATH + operation.name]["post"] = _operation(operation, catalogue)
    for path, (description, content) in _PROBES.items():
        paths[path]["get"] = {
            "operationId": identifier(f"get {path}"),
            "tags": ["operating"],
            "description": description,
            "responses": _responses({"200": {"description": "Done.", "content": content}}),
        }
    components = {
        "parameters": {
            name: {"name": name, "in": "header", "description": description, "schema": TEXT}
            for name, description in HEADERS.items()
        },
        "responses": _errors(catalogue),
        "securitySchemes": _SCHEMES,
    }
    return {
        "openapi": "3.1.0",
        "info": info,
        "paths": dict(sorted(paths.items())),
        "components": components | {"schemas": used_by([paths, components], catalogue.components)},
    }


def identifier(words: str) -> str:
    first, *rest = re.findall(r"[A-Za-z0-9]+", words)
    return str(first) + "".join(word[0].upper() + word[1:] for word in rest)


def _route(route: Route, catalogue: Catalogue) -> Json:
    particulars = _particulars(route)
    headers = [*particulars.headers, *(["x-app-version"] if route.from_app else [])]
    described: Json = {
        "operationId": identifier(f"{route.method.lower()} {route.path.removeprefix('/api')}"),
        "tags": [route.function.__module__.rpartition(".")[2]],
        "description": route.description,
    }
    if "caller" in route.parameters:
        described["security"] = _SIGNED_IN
        headers += ["DPoP"] if route.method == "GET" else ["DPoP", browser.CSRF_HEADER]
    if "device" in route.parameters:
        described["x-signs-in"] = True
        headers += ["DPoP", "DPoP-Key-Binding", "X-Device-Name", browser.MODE_HEADER]
    described["parameters"] = [*_parameters(route, catalogue), *_headers(headers)]
    bodies = {JSON: route.parameters["body"]} if "body" in route.parameters else particulars.bodies
    if bodies:
        described["requestBody"] = _request_body(bodies, catalogue)
    error = "ErrorPage" if particulars.answer == HTML else "Error"
    return described | {"responses": _responses(_successes(route, catalogue), error)}


def _operation(operation: Operation, catalogue: Catalogue) -> Json:
    headers = ["x-app-version", "DPoP", browser.CSRF_HEADER]
    content = {JSON: {"schema": catalogue.refer(operation.result)}}
    return {
        "operationId": identifier(f"call {operation.name}"),
        "tags": ["operations"],
        "description": operation.description,
        "security": _SIGNED_IN,
        "parameters": _headers([*headers, *(["Idempotency-Key"] if operation.writes else [])]),
        "requestBody": _request_body({JSON: operation.payload}, catalogue),
        "responses": _responses({"200": {"description": "Done.", "content": content}}),
    }


def _particulars(route: Route) -> Particulars:
    return PARTICULARS.get(f"{route.method} {route.path}", Particulars())


def _is_response(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, web.StreamResponse)


def _result(route: Route) -> Any:
    """The type that the route answers with as JSON, or None."""
    options = get_args(route.result)
    if any(map(_is_response, options)):
        return next((kind for kind in options if not _is_response(kind)), None)
    return None if route.result is type(None) or _is_response(route.result) else route.result


def _parameters(route: Route, catalogue: Catalogue) -> Iterator[Json]:
    in_path = dict.fromkeys(re.findall(r"{(\w+)", route.path), TEXT)
    if kind := route.parameters.get("path"):
        in_path |= catalogue.expand(kind)["properties"]
    for name, schema in in_path.items():
        yield {"name": name, "in": "path", "required": True, "schema": schema}
    if kind := route.parameters.get("query"):
        query = catalogue.expand(kind)
        for name, schema in query["properties"].items():
            required = name in query["required"]
            yield {"name": name, "in": "query", "required": required, "schema": schema}


def _headers(names: list[str]) -> list[Json]:
    return [{"$ref": f"#/components/parameters/{name}"} for name in dict.fromkeys(names)]


def _request_body(bodies: dict[str, Any], catalogue: Catalogue) -> Json:
    content = {media: {"schema": catalogue.refer(kind)} for media, kind in bodies.items()}
    if MULTIPART in bodies:
        form = catalogue.expand(bodies[MULTIPART])
        fields = {"file": {"type": "string", "format": "binary"}, **form["properties"]}
        schema = record(**fields) | {"required": ["file", *form["required"]]}
        content[MULTIPART] = {"schema": schema}
    required = MULTIPART in bodies or any(catalogue.expand(k)["required"] for k in bodies.values())
    return {"required": required, "content": content}


def _successes(route: Route, catalogue: Catalogue) -> Json:
    particulars = _particulars(route)
    success: Json = {"description": "Done."}
    if result := _result(route):
        success["content"] = {JSON: {"schema": catalogue.refer(result)}}
    elif route.result is not type(None):
        success["content"] = {particulars.answer or "*/*": {}}
    empty = {"204": {"description": "There is none."}} if particulars.may_be_empty else {}
    return {str(route.status): success, **empty}


def _responses(successes: Json, error: str = "Error") -> Json:
    refusal = {"$ref": f"#/components/responses/{error}"}
    return successes | {"4XX": refusal, "5XX": refusal}


def _errors(catalogue: Catalogue) -> Json:
    body = catalogue.expand(Error)
    rfc_name = TEXT | {"description": "`invalid_token` or `invalid_dpop_proof`, as in RFC 9449."}
    content = {JSON: {"schema": body | {"properties": body["properties"] | {"error": rfc_name}}}}
    headers = {name: {"description": text, "schema": TEXT} for name, text in _ERROR_HEADERS.items()}
    codes = ", ".join(f"`{code}` {status}" for code, status in STATUS.items())
    return {
        "Error": {"description": f"A refusal: {codes}.", "headers": headers, "content": content},
        "ErrorPage": {
            "description": "A page that says what went wrong, or the usual refusal.",
            "content": content | {HTML: {}},
        },
    }
