"""The gym's room: who is there, as each viewer may see them."""

from uuid import UUID

import msgspec

from handlers.core.call import Call, Work
from handlers.core.declare import event
from handlers.core.facts import LeavingTenant, Withdrawn, reaction
from handlers.core.joining import room_state
from handlers.gyms import spot_news
from handlers.gyms.views import changed_views
from handlers.partners.swipes import Matched
from handlers.profiles.news import ProfileChanged
from handlers.safety.blocks import BlockLifted, Parted
from rooms.names import gym_room, user_room
from storage.gyms import check_ins, spots
from storage.gyms.check_ins import Appearance, FloorMember
from storage.gyms.spots import SpotRequest
from storage.records import Record


class Floor(Record):
    # In order of arrival.
    members: list[FloorMember]
    # The open ones, the oldest first.
    spot_requests: list[SpotRequest]


class MemberNews(Record):
    member: FloorMember


class MemberLeft(Record):
    user_id: UUID


class CheckedOut(Record):
    gym_id: UUID
    reason: str


MEMBER = event(
    "gym:memberChanged", MemberNews, "Someone came into view, or changed. Replace their entry."
)
LEFT = event("gym:memberLeft", MemberLeft, "Someone is no longer to be seen on the floor.")
CHECKED_OUT = event("gym:checkedOut", CheckedOut, "The user's check-in is over.")


@room_state("gym")
async def floor_state(call: Call, gym_id: UUID) -> Floor:
    present = await check_ins.present(call.db, gym_id)
    views = (_as_seen_by(call.user_id, someone.appearance) for someone in present)
    return Floor([view for view in views if view], await spot_news.open_requests(call))


@reaction
async def refresh_both(work: Work, fact: Matched | Parted | BlockLifted) -> None:
    await refresh(work, fact.user_id)
    await refresh(work, fact.other_id)


@reaction
async def refresh_member(work: Work, fact: ProfileChanged) -> None:
    await refresh(work, fact.user_id)


@reaction
async def see_out(work: Work, fact: Withdrawn | LeavingTenant) -> None:
    await check_out(work, fact.user_id, fact.reason if isinstance(fact, Withdrawn) else "moved")


async def check_out(work: Work, user_id: UUID, reason: str = "checked_out") -> None:
    """Does nothing without a check-in. For anyone but the caller it needs the owner's rights."""
    if gym_id := await lock_gym_of(work, user_id):
        await check_ins.set_visible(work.db, user_id, False)
        await spots.close(work.db, user_id, "withdrawn")
        await _tell(work, gym_id, user_id)
        await check_ins.delete(work.db, user_id)
        await work.review_access(reason, users=[user_id])
        work.quote(user_id)
        work.announce([user_room(user_id)], CHECKED_OUT, CheckedOut(gym_id, reason))


async def refresh(work: Work, user_id: UUID) -> int:
    """Tells the floor what has changed about this user, their live workout or their request.

    Returns how many are checked in there.
    """
    gym_id = await lock_gym_of(work, user_id)
    return await _tell(work, gym_id, user_id) if gym_id else 0


async def lock_gym_of(work: Work, user_id: UUID) -> UUID | None:
    """None without a check-in."""
    # A check-in changes only under its member's room, so this answer stays true.
    await work.lock([user_room(user_id)])
    if gym_id := await check_ins.gym_of(work.db, user_id):
        await work.lock([gym_room(gym_id)])
    return gym_id


async def _tell(work: Work, gym_id: UUID, user_id: UUID) -> int:
    """Only viewers whose view has changed hear, since an event says that its member is there."""
    change = await check_ins.retell(work.db, user_id)
    rooms = [gym_room(gym_id)]
    for view, others in changed_views(change.viewers, _as_seen_by, change.before, change.after):
        work.quote(user_id)
        if view is None:
            work.announce(rooms, LEFT, MemberLeft(user_id), hidden_from=others)
        else:
            subject = view.workout.id if view.workout else None
            work.announce(rooms, MEMBER, MemberNews(view), subject=subject, hidden_from=others)
    await spot_news.tell(work, gym_id, user_id)
    return len(change.viewers)


def _as_seen_by(viewer: UUID, appearance: Appearance | None) -> FloorMember | None:
    if appearance is None or viewer in appearance.kept_apart:
        return None
    if appearance.partners is None or viewer in appearance.partners:
        return appearance.member
    return msgspec.structs.replace(appearance.member, workout=None)
