"""For load balancers and supervisors."""

from typing import Literal

from handlers.core.services import Services
from rt.http.route import route
from storage.records import Record


class Health(Record):
    status: Literal["ok", "degraded"]


@route("GET", "/health")
async def health() -> Health:
    """The process is alive."""
    return Health("ok")


@route("GET", "/ready")
async def ready(services: Services) -> Health:
    """The node can serve. Without Redis it is `degraded` but stays ready; without Postgres, 503."""
    async with services.database.connection(timeout=2) as db:
        await db.execute("SELECT")
    return Health("ok" if services.hub.bus.connected else "degraded")
