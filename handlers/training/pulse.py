"""The live pulse, and the choice to share it."""

from uuid import UUID

from handlers.core.call import Call
from handlers.core.declare import event, hot_read, read, signal, write
from handlers.core.fields import Payload, WritePayload
from handlers.training.heart_rate import Bpm
from rooms.names import user_room
from storage.records import Record
from storage.training import heart_rates


class PulseSharing(Record):
    shared: bool


class Pulse(Record):
    workout_id: UUID
    user_id: UUID
    bpm: float


signal("workout:pulse", Pulse, "An athlete's heart rate, in each room that follows the workout.")
CHANGED = event("pulse:sharingChanged", PulseSharing, "The user chose who sees their heart rate.")


@hot_read("workout:pulse", PulseSharing)
class SendPulse(Payload):
    """Pass a heart rate to those who follow the workout, if the caller shares it."""

    workout_id: UUID
    bpm: Bpm


class SharePulse(WritePayload):
    shared: bool


@write("pulse:setSharing")
async def set_sharing(call: Call, request: SharePulse) -> PulseSharing:
    """Choose whether those who see the caller's workouts see their heart rate, live and stored."""
    sharing = PulseSharing(request.shared)
    if await heart_rates.set_shared(call.db, request.shared):
        call.announce([user_room(call.user_id)], CHANGED, sharing)
    return sharing


@read("pulse:getSharing")
async def get_sharing(call: Call, request: Payload) -> PulseSharing:
    """Whether the caller shares their heart rate. At first nobody does."""
    return PulseSharing(await heart_rates.is_shared(call.db))
