"""The playground and the mailbox's page. They exist only under `spotter dev`."""

import asyncio
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import web

from handlers.core.limits import Limit
from handlers.core.transactions import write_as_system
from rt import playground
from rt.embedded.demo_data import add_fresh_pair, delete_old_pairs
from rt.http import dev
from rt.http.bodies import json_response
from rt.http.origins import require_allowed_origin
from rt.http.route import DISPATCHER
from storage.errors import Refusal

FOLDER = Path(playground.__file__).parent
PAIRS = Limit("demo pairs", 30, 60)

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)

dev.routes.static("/dev/static", FOLDER / "static")


@dev.routes.get("/")
async def show_playground(request: web.Request) -> web.Response:
    nodes = _nodes(request)
    return await _page("playground.html", [*nodes, *(f"ws{url[4:]}" for url in nodes)])


@dev.routes.get("/dev/mailbox")
async def show_mailbox(request: web.Request) -> web.Response:
    return await _page("mailbox.html", [])


@dev.routes.get("/dev/playground/server")
async def describe_server(request: web.Request) -> web.Response:
    """`id` belongs to the data folder, so a browser can tell that its pair was made elsewhere."""
    if not (nodes := _nodes(request)):
        message = "Open the address that `spotter dev` printed, or add this one to PUBLIC_BASE_URL."
        raise Refusal("forbidden", message, "Host")
    server_id = request.app[DISPATCHER].services.secret("playground id").hex()[:16]
    return json_response({"id": server_id, "nodes": nodes})


@dev.routes.post("/dev/playground/pair")
async def make_pair(request: web.Request) -> web.Response:
    services = request.app[DISPATCHER].services
    require_allowed_origin(request, services.settings)
    await PAIRS.spend(services, "all")
    accounts = await add_fresh_pair(services.database)
    await write_as_system(services, delete_old_pairs)
    return json_response({"accounts": accounts}, 201)


def _nodes(request: web.Request) -> list[str]:
    """Every node, under the host name by which the browser has reached this one."""
    urls = request.app[DISPATCHER].services.settings.public_base_url
    return [url.rstrip("/") for url in urls if urlsplit(url).hostname == request.url.host]


async def _page(name: str, connects_to: list[str]) -> web.Response:
    html = await asyncio.to_thread((FOLDER / "pages" / name).read_text, "utf-8")
    policy = " ".join([f"{_POLICY}; connect-src 'self'", *connects_to])
    return web.Response(
        text=html, content_type="text/html", headers={"Content-Security-Policy": policy}
    )
