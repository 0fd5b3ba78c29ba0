"""What an app asks for on its way to a socket."""

from handlers.accounts import tickets
from handlers.bootstrap import Bootstrap, bootstrap
from handlers.core.call import Caller
from handlers.core.fields import check_time_zone
from handlers.core.services import Services
from rt.http.route import route
from storage.records import Record


class Ticket(Record):
    ticket: str


class InZone(Record):
    tz: str | None = None

    def __post_init__(self) -> None:
        check_time_zone(self.tz or None)


@route("POST", "/api/ws/generateticket", 201)
async def generate_ticket(services: Services, caller: Caller) -> Ticket:
    """A ticket for one connection to any node, within 60 seconds."""
    return Ticket(await tickets.issue(services, caller))


@route("GET", "/api/bootstrap/get")
@route("POST", "/api/bootstrap/get")
async def get_bootstrap(services: Services, caller: Caller, query: InZone) -> Bootstrap:
    """Everything to show at launch, as of `seq`. `tz` becomes the user's time zone."""
    return await bootstrap(services, caller, query.tz)
