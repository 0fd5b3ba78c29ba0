"""The pictures that come with Spotter."""

from aiohttp import web

from handlers.pictures import defaults
from rt.http.route import route
from storage.records import Record


class OneDefault(Record):
    name: defaults.Name


@route("GET", defaults.PATH + "/{name}")
async def show_default_picture(path: OneDefault) -> web.Response:
    """What stands in for a card's photo, or for the logo of an inbox message's sender."""
    return web.Response(
        body=defaults.read(path.name),
        content_type=defaults.CONTENT_TYPE,
        headers={
            "Cache-Control": "public, max-age=604800",
            "Cross-Origin-Resource-Policy": "cross-origin",
        },
    )
