"""The feed that calendar programs subscribe to."""

from aiohttp import web

from handlers.core.services import Services
from handlers.meetups import calendar
from rt.http.route import route
from storage.records import Record


class CalendarToken(Record):
    token: str = ""


@route("GET", calendar.PATH)
async def read_calendar(services: Services, query: CalendarToken) -> web.Response:
    """A user's meetups as iCalendar, at the address that `calendar:getLink` gave."""
    body = await calendar.feed(services, query.token)
    return web.Response(body=body, content_type="text/calendar", charset="utf-8")
