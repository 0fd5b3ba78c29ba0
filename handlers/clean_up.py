"""Deleting what has expired, without holding up anyone's writes."""

import structlog

from handlers.core.declare import schedule
from handlers.core.services import Services
from storage import expired
from storage.registry import EXPIRY

log = structlog.get_logger()

# Each batch commits by itself, so locks are brief and a restart loses no progress.
BATCH = 1000


@schedule("database:cleanUp", "*/10 * * * *")
async def clean_up(services: Services) -> None:
    # Tables take turns, so that one backlog does not starve the others.
    deleted = dict.fromkeys(EXPIRY, 0)
    unfinished = list(deleted)
    while unfinished:
        table = unfinished.pop(0)
        async with services.database.transaction(None, timeout=60) as db:
            count = await expired.delete_some(db, table, BATCH)
        deleted[table] += count
        if count == BATCH:
            unfinished.append(table)
    if any(deleted.values()):
        log.info("cleaned up", **deleted)
