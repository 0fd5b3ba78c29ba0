"""What a signature cannot say of a route that reads its own request or builds its own response."""

from dataclasses import dataclass, field
from typing import Any

from handlers.imports.parsing.options import Options
from handlers.meetups import calendar
from handlers.notify import unsubscribe
from handlers.pictures import defaults, intake
from rt.http.routes.pictures import PhotoLink
from storage.records import Record


class NoFields(Record):
    pass


@dataclass(frozen=True)
class Particulars:
    # The request's types by media type. A multipart form has `file` besides.
    bodies: dict[str, Any] = field(default_factory=dict)
    # The media type of an answer that is not JSON.
    answer: str | None = None
    # Names in openapi.HEADERS.
    headers: tuple[str, ...] = ()
    may_be_empty: bool = False


MULTIPART = "multipart/form-data"
HTML = "text/html"

_PAGE = Particulars(answer=HTML)
# Only its own page sends such a form, so its fields are no part of the interface.
_FORM = Particulars({"application/x-www-form-urlencoded": NoFields}, HTML)
_ZIP = Particulars(answer="application/zip")

PARTICULARS = {
    "POST /api/users/create": Particulars(
        headers=("DPoP", "DPoP-Key-Binding", "X-Device-Name", "X-Auth-Mode")
    ),
    "POST /api/auth/refresh": Particulars(headers=("x-refresh-token", "DPoP")),
    "POST /api/auth/logout": Particulars(headers=("x-refresh-token",)),
    "GET /api/auth/verify": _PAGE,
    "GET /api/auth/resetpassword": _PAGE,
    "POST /api/auth/resetpassword": _FORM,
    "GET /api/users/changeemail": _PAGE,
    "PUT /api/users/changeemail": _PAGE,
    f"GET {unsubscribe.PATH}": _PAGE,
    f"POST {unsubscribe.PATH}": _PAGE,
    "GET /api/invitations/open": _PAGE,
    "POST /api/invitations/open": _FORM,
    "GET /api/account/delete": _PAGE,
    "POST /api/account/delete": _FORM,
    "GET /api/account/restore": _PAGE,
    "POST /api/account/restore": _FORM,
    "GET /api/account/export": _PAGE,
    "POST /api/account/export": _FORM,
    "GET /api/users/export": _ZIP,
    "POST /api/users/export": _ZIP,
    "GET /api/tenants/{subdomain}/export": _ZIP,
    "PUT /api/users/setprofilepic": Particulars(
        {MULTIPART: NoFields, "application/json": PhotoLink}
    ),
    "GET /api/users/getprofilepic": Particulars(may_be_empty=True),
    "GET /api/pictures/{name}": Particulars(answer=intake.CONTENT_TYPE),
    "POST /api/attachments": Particulars({MULTIPART: NoFields}),
    "GET /api/attachments/{name}": Particulars(answer=intake.CONTENT_TYPE),
    f"GET {defaults.PATH}/{{name}}": Particulars(answer=defaults.CONTENT_TYPE),
    "POST /api/import": Particulars({MULTIPART: Options}),
    f"GET {calendar.PATH}": Particulars(answer="text/calendar"),
    "GET /openapi.json": Particulars(answer="application/json"),
    "GET /asyncapi.json": Particulars(answer="application/json"),
    "GET /docs": _PAGE,
}
