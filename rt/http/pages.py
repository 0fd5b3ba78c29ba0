"""The few pages that links in mail lead to."""

from aiohttp import web
from jinja2 import Environment, PackageLoader, StrictUndefined

_templates = Environment(
    loader=PackageLoader("rt.http"), autoescape=True, undefined=StrictUndefined
)
_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'"
)


def page(template: str, status: int = 200, **values: object) -> web.Response:
    return web.Response(
        text=_templates.get_template(template).render(values),
        status=status,
        content_type="text/html",
        headers={"Content-Security-Policy": _POLICY},
    )


def notice(title: str, text: str, status: int = 200) -> web.Response:
    return page("notice.html", status, title=title, text=text)
