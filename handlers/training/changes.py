"""What every change to a workout goes through: its lock, and telling those who follow it."""

from datetime import timedelta
from uuid import UUID

from msgspec.structs import replace

from handlers.core.call import Call, on_behalf_of
from handlers.core.declare import EventType, event, job
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.gyms import floor
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from handlers.training.athletes import now
from handlers.training.facts import SharingEnded, WorkoutChanged
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.training import audiences, people, versions, workouts
from storage.training.workouts import Workout

# Going live locks each of their rooms, so it tells this many of the newest partners at most.
MAX_PARTNERS = 1000
# A workout that reaches the server later than this is no reason to make a phone ring.
WORTH_A_PUSH = timedelta(minutes=30)


class WorkoutNews(Record):
    workout: Workout


class LiveWorkout(Record):
    workout: Workout
    athlete_name: str


class WorkoutRef(Record):
    workout_id: UUID
    user_id: UUID


UPDATED = event("workout:updated", WorkoutNews, "A workout's details changed.")
LIVE = event("workout:live", LiveWorkout, "A partner or an athlete is training. Join its room.")
ENDED = event("workout:liveEnded", WorkoutRef, "A workout is no longer there to be watched live.")


async def lock_own(call: Call, workout_id: UUID) -> Workout:
    # Only its athlete changes a workout, and the call holds their room, so this read stays true.
    workout = await workouts.get(call.db, workout_id)
    if workout.user_id != call.user_id:
        raise Refusal("forbidden", "Only its athlete can change a workout.", "workoutId")
    await call.lock([workout.room])
    return workout


async def store(
    call: Call, before: Workout, changed: Workout, news: EventType[WorkoutNews]
) -> Workout:
    """Saves a locked workout's details, and tells everyone concerned."""
    if changed == before:
        return before
    after = await workouts.update(call.db, changed)
    if after.visibility != before.visibility:
        await call.review_access("visibility", rooms=[after.room])
    call.announce([after.room], news, WorkoutNews(after), subject=after.id)
    await spread(call, before, after)
    return after


async def make_private(call: Call, workout: Workout) -> Workout:
    """For a locked workout whose text breaks a rule. make_private() in SQL does the same."""
    await audiences.end_sharing(call.db, workout.id)
    await call.happened(SharingEnded(workout.id))
    return await store(call, workout, replace(workout, visibility="private"), UPDATED)


async def spread(call: Call, before: Workout | None, after: Workout | None) -> None:
    """Passes a start, a change or a deletion on to the cache, followers and the gym floor."""
    await versions.advance(call.db, call.user_id)
    told, to_tell = await _audience(call, before), await _audience(call, after)
    if before:
        ended = told - to_tell
        if before.finished_at is None and (after is None or after.finished_at):
            ended.add(call.user_id)
        call.announce(map(user_room, ended), ENDED, WorkoutRef(before.id, call.user_id))
    if after and (newcomers := to_tell - told):
        live = LiveWorkout(after, await own_name(call))
        call.announce(map(user_room, newcomers), LIVE, live, subject=after.id)
        if before is None and now() - after.started_at < WORTH_A_PUSH:
            delay = call.settings.workout_push_delay
            await call.enqueue(push_live, WorkoutRef(after.id, call.user_id), delay=delay)
    await floor.refresh(call, call.user_id)
    await call.happened(WorkoutChanged(before, after))


@job("workout:pushLive")
async def push_live(services: Services, started: WorkoutRef) -> None:
    """Runs after a pause, so that a replayed outbox or a start by mistake rings no phone."""

    async def push(call: Call) -> None:
        if not await workouts.is_own(call.db, started.workout_id):
            return
        workout = await workouts.get(call.db, started.workout_id)
        about, collapse = StartedWorkout(workout.id), f"live:{call.user_id}"
        for user_id in await _audience(call, workout):
            await push_about(call, user_id, word_live, about, collapse=collapse)

    await write_as(services, on_behalf_of(started.user_id), push)


class StartedWorkout(Record):
    workout_id: UUID


@wording("workout:live", "workout", Words("A workout is live", "Watch it live."))
async def word_live(call: Call, about: StartedWorkout) -> Words | None:
    workout = await workouts.get(call.db, about.workout_id)
    names = await people.names(call.db, [workout.user_id])
    if workout.finished_at or not names:
        return None
    return Words(f"{names[workout.user_id]} is training", workout.name or "Watch it live.")


@job("workout:announcePrivate")
async def announce_private(services: Services, closed: WorkoutRef) -> None:
    """Follows make_private() in SQL. The workout may have been finished or deleted since."""

    async def tell(call: Call) -> None:
        workout = None
        if await workouts.is_own(call.db, closed.workout_id):
            workout = await lock_own(call, closed.workout_id)
            call.announce([workout.room], UPDATED, WorkoutNews(workout), subject=workout.id)
            await call.happened(SharingEnded(workout.id))
        followers = set(await people.followers(call.db, MAX_PARTNERS))
        call.announce(map(user_room, followers - await _audience(call, workout)), ENDED, closed)
        await floor.refresh(call, call.user_id)

    await write_as(services, on_behalf_of(closed.user_id), tell)


async def own_name(call: Call) -> str:
    return (await people.names(call.db, [call.user_id]))[call.user_id]


async def _audience(call: Call, workout: Workout | None) -> set[UUID]:
    # A match or a block needs the athlete's room, which this call holds.
    if workout is None or not workout.is_live:
        return set()
    most_partners = 0 if workout.visibility == "private" else MAX_PARTNERS
    return set(await people.followers(call.db, most_partners))
