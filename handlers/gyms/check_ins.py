"""Checking in at a gym, and out again."""

from uuid import UUID

import msgspec

from handlers.core.call import Call, Work
from handlers.core.declare import event, job, read, write
from handlers.core.fields import Empty, Payload, WritePayload
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.gyms import fences, floor
from handlers.partners.fields import Accuracy, Latitude, Longitude
from rooms.names import user_room
from storage.errors import Refusal
from storage.gyms import check_ins, gyms
from storage.gyms.check_ins import CheckIn
from storage.records import Record

# Indoors a phone is seldom worse than this. Without a cap, any claim of a poor fix would get in.
MAX_ALLOWANCE_M = 100
# The floor's snapshot has to fit well within a socket's 1 MiB.
MAX_CHECKED_IN = 1000
ATTEMPTS = Limit("check-ins", 60, 3600)


class OwnCheckIn(Record):
    check_in: CheckIn | None


CHECKED_IN = event("gym:checkedIn", OwnCheckIn, "The user checked in, or their check-in changed.")


class CheckInAt(WritePayload, dict=True):
    gym_id: UUID
    lat: Latitude
    lon: Longitude
    accuracy: Accuracy = 0
    visible: bool | None = None

    def __post_init__(self) -> None:
        # Moved out of the fields, so that the retry fingerprint holds nothing of the point.
        self.fix = self.lat, self.lon, self.accuracy
        self.lat = self.lon = self.accuracy = 0


@write("gym:checkIn")
async def check_in(call: Call, request: CheckInAt) -> CheckIn:
    """Check in from inside the fence, or renew a check-in. Others see only who says `visible`."""
    await ATTEMPTS.spend(call.services, call.user_id)
    gym = await gyms.get(call.db, request.gym_id)
    lat, lon, accuracy = request.fix
    if await fences.metres_outside(call.db, gym.fence, lat, lon) > min(accuracy, MAX_ALLOWANCE_M):
        raise Refusal("forbidden", "This point is outside the gym. Check in from inside.", "lat")
    await call.lock([gym.room])
    await gyms.get(call.db, gym.id)  # It may have been deleted meanwhile.

    earlier = await check_ins.current(call.db, call.user_id)
    renewed = earlier if earlier and earlier.gym_id == gym.id else None
    if not renewed:
        await floor.check_out(call, call.user_id, "checked_out" if earlier else "timed_out")
    visible = bool(renewed and renewed.visible) if request.visible is None else request.visible
    lifetime = call.settings.gym_check_in_ttl
    saved = await check_ins.save(call.db, gym.id, visible, lifetime)
    if await floor.refresh(call, call.user_id) > MAX_CHECKED_IN:
        raise Refusal("too_large", f"A gym holds {MAX_CHECKED_IN} check-ins at most.", "gymId")
    await call.enqueue(review_check_in, Member(call.user_id), delay=lifetime)
    call.announce([user_room(call.user_id)], CHECKED_IN, OwnCheckIn(saved))
    return saved


class ShowSelf(WritePayload):
    visible: bool


@write("gym:setVisible")
async def set_visible(call: Call, request: ShowSelf) -> CheckIn:
    """Choose whether others on the floor see the caller, for the rest of this check-in."""
    own = await check_ins.current(call.db, call.user_id)
    if own is None:
        raise Refusal("not_found", "You are not checked in.")
    if own.visible != request.visible:
        own.visible = request.visible
        await check_ins.set_visible(call.db, call.user_id, own.visible)
        await floor.refresh(call, call.user_id)
        call.announce([user_room(call.user_id)], CHECKED_IN, OwnCheckIn(own))
    return own


@write("gym:checkOut")
async def check_out(call: Call, request: WritePayload) -> Empty:
    """Check out, from anywhere. Without a check-in it changes nothing."""
    await floor.check_out(call, call.user_id)
    return Empty()


@read("gym:getCheckIn")
async def get_check_in(call: Call, request: Payload) -> OwnCheckIn:
    """The caller's check-in, or null."""
    return OwnCheckIn(await check_ins.current(call.db, call.user_id))


class Member(msgspec.Struct):
    user_id: UUID


@job("gym:reviewCheckIn")
async def review_check_in(services: Services, member: Member) -> None:
    """Runs when a check-in is due to end, and when a trigger saw its member change."""

    async def review(work: Work) -> None:
        if await check_ins.current(work.db, member.user_id):
            await floor.refresh(work, member.user_id)
        else:
            await floor.check_out(work, member.user_id, "timed_out")

    await write_as_system(services, review, rooms=[user_room(member.user_id)])
