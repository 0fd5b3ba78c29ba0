"""What becomes of training, and of those who watch it, when its athlete goes or moves."""

from handlers.core.call import Work
from handlers.core.facts import Moved, Withdrawn, reaction
from handlers.safety.ties import ACCESS_ENDED
from storage.training import leaving


@reaction
async def send_watchers_out(work: Work, fact: Withdrawn | Moved) -> None:
    hosted = await leaving.hosted_rooms(work.db, fact.user_id)
    await work.lock(hosted)
    if isinstance(fact, Moved):
        await leaving.move(work.db, fact.user_id, fact.tenant_id)
    # They are not told why.
    await work.review_access(ACCESS_ENDED, rooms=hosted)
