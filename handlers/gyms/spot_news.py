"""What the floor sees and hears of requests for a spot."""

from uuid import UUID

import msgspec

from handlers.core.call import Call, Work
from handlers.core.declare import EventType, event
from handlers.gyms.views import changed_views
from rooms.names import gym_room
from storage.gyms import spots
from storage.gyms.spots import Outcome, SpotAppearance, SpotRequest
from storage.records import Record


class SpotNews(Record):
    request: SpotRequest


class SpotEnded(Record):
    request_id: UUID
    reason: Outcome


REQUESTED = event("gym:spotRequested", SpotNews, "Someone on the floor asks for a spot.")
CHANGED = event("gym:spotChanged", SpotNews, "An open request came into view, or changed.")
ENDED = event("gym:spotEnded", SpotEnded, "A request for a spot is no longer open.")


async def open_requests(call: Call) -> list[SpotRequest]:
    views = (as_seen_by(call.user_id, s.appearance) for s in await spots.open_on_floor(call.db))
    return [view for view in views if view]


async def tell(
    work: Work, gym_id: UUID, user_id: UUID, news: EventType[SpotNews] = CHANGED
) -> None:
    """Passes on what has changed about a member's request. Hold their room and the gym's."""
    rooms = [gym_room(gym_id)]
    for change in await spots.retell(work.db, user_id):
        work.quote(user_id)
        for view, others in changed_views(change.viewers, as_seen_by, change.before, change.after):
            if view:
                work.announce(rooms, news, SpotNews(view), subject=view.id, hidden_from=others)
            else:
                # To the person concerned, a block looks like a withdrawal.
                ended = SpotEnded(change.id, change.outcome or "withdrawn")
                work.announce(rooms, ENDED, ended, hidden_from=others)


def as_seen_by(viewer: UUID, appearance: SpotAppearance | None) -> SpotRequest | None:
    if appearance is None or viewer in appearance.kept_apart:
        return None
    if appearance.is_hidden and viewer != appearance.request.user_id:
        return msgspec.structs.replace(appearance.request, user_id=None, name=None)
    return appearance.request
