"""The few pages that links in mail lead to."""

from urllib.parse import parse_qsl

from aiohttp import web
from jinja2 import Environment, PackageLoader, StrictUndefined

from rt.http.bodies import read_body
from storage.records import Record

MAX_FORM_BYTES = 16 * 1024

_templates = Environment(
    loader=PackageLoader("rt.http"), autoescape=True, undefined=StrictUndefined
)
_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'"
)


class LinkToken(Record):
    token: str = ""


async def read_form(request: web.Request) -> dict[str, str]:
    return dict(parse_qsl((await read_body(request, MAX_FORM_BYTES)).decode(errors="replace")))


def page(template: str, status: int = 200, **values: object) -> web.Response:
    return web.Response(
        text=_templates.get_template(template).render(values),
        status=status,
        content_type="text/html",
        headers={"Content-Security-Policy": _POLICY},
    )


def notice(title: str, text: str, status: int = 200) -> web.Response:
    return page("notice.html", status, title=title, text=text)
