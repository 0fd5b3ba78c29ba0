"""Watching and cheering."""

from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import ONE_LINE, Payload, WritePayload
from handlers.core.joining import room_state
from handlers.core.limits import Limit
from handlers.rules.words import check_text
from handlers.training.changes import MAX_PARTNERS, LiveWorkout, own_name
from handlers.training.facts import Cheered
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.training import cheers, people, workouts
from storage.training.cheers import Cheer
from storage.training.workouts import WorkoutWithSets

MAX_LIVE = 500
MAX_CHEERS_EACH = 500
CHEERS = Limit("cheers", 60, 60)


@room_state("workout")
async def workout_state(call: Call, workout_id: UUID) -> WorkoutWithSets:
    return await workouts.get_with_sets(call.db, workout_id)


class LiveWorkouts(Record):
    workouts: list[LiveWorkout]


@read("workout:listLive")
async def list_live(call: Call, request: Payload) -> LiveWorkouts:
    """What the caller's partners and athletes are training now, newest first."""
    followed = await people.followed(call.db, MAX_PARTNERS)
    live = [w for w in await workouts.unfinished(call.db, followed, MAX_LIVE) if w.is_live]
    names = await people.names(call.db, {workout.user_id for workout in live})
    return LiveWorkouts([LiveWorkout(workout, names[workout.user_id]) for workout in live])


class SendCheer(WritePayload):
    workout_id: UUID
    text: Annotated[str, Meta(max_length=200), ONE_LINE] = "💪"


class CheerNews(Record):
    cheer: Cheer


CHEER = event("workout:cheered", CheerNews, "Someone cheered, to the workout's room.")
RECEIVED = event("cheer:received", CheerNews, "Someone cheered for the user's workout.")


@write("workout:cheer")
async def send_cheer(call: Call, request: SendCheer) -> Cheer:
    """Cheer for a workout that the caller may see."""
    workout = await workouts.get(call.db, request.workout_id)
    await call.lock([user_room(workout.user_id), workout.room])
    await workouts.get(call.db, workout.id)  # Access may have ended while the locks were awaited.
    await check_text(call, "text", request.text)
    if await cheers.count_own(call.db, workout.id) >= MAX_CHEERS_EACH:
        message = f"One person cheers for a workout {MAX_CHEERS_EACH} times at most."
        raise Refusal("too_large", message, "workoutId")
    await CHEERS.spend(call.services, call.user_id)
    cheer = await cheers.insert(call.db, workout.id, await own_name(call), request.text)
    # It goes when its workout does.
    call.quote(workout.user_id)
    news, hidden = CheerNews(cheer), await people.kept_apart(call.db)
    call.announce([workout.room], CHEER, news, subject=workout.id, hidden_from=hidden)
    call.announce([user_room(workout.user_id)], RECEIVED, news, subject=workout.id)
    await call.happened(Cheered(cheer, workout.user_id, hidden))
    return cheer
