"""Starting a workout from a split, a template or nothing."""

from datetime import timedelta
from uuid import UUID, uuid4

import msgspec

from handlers.accounts.account_news import set_time_zone
from handlers.core.call import Call
from handlers.core.declare import event, write
from handlers.core.fields import Payload, Time, Title, WritePayload, check_time_zone, plausible_time
from handlers.training.athletes import local_date, now
from handlers.training.changes import spread
from handlers.training.fields import Notes
from handlers.training.program_days import give_day, template_of
from handlers.training.programs import Day, Week
from handlers.training.sharing import check_details, passes
from handlers.training.suggesting import suggest
from rooms.names import user_room
from storage import tombstones
from storage.accounts import users
from storage.errors import Refusal
from storage.records import Record
from storage.training import plans, program_workouts, suggestions, templates, tracking, workouts
from storage.training.programs import AssignedDay
from storage.training.suggestions import GuidedExercise
from storage.training.templates import Draft
from storage.training.tracking import Performance
from storage.training.workouts import Category, NewWorkout, Visibility, Workout

# A start that is older than this comes from an outbox, and nobody is told to come and watch.
STILL_LIVE = timedelta(hours=4)


# Two a day for over sixty years.
MAX_WORKOUTS = 50_000


class DayOfProgram(Payload):
    assignment_id: UUID
    week: Week
    day: Day


class StartWorkout(WritePayload):
    workout_id: UUID | None = None
    name: Title | None = None
    visibility: Visibility = "private"
    started_at: Time | None = None
    tz: str | None = None
    split_id: UUID | None = None
    template_id: UUID | None = None
    category: Category | None = None
    notes: Notes | None = None
    # It brings that day's template. Without it, the day follows from `templateId` and the date.
    program_day: DayOfProgram | None = None

    def __post_init__(self) -> None:
        self.started_at = plausible_time("startedAt", self.started_at)
        check_time_zone(self.tz)
        if self.split_id and self.template_id:
            raise Refusal("invalid", "Give splitId or templateId, not both.", "templateId")
        if self.split_id and self.program_day:
            raise Refusal("invalid", "Give splitId or programDay, not both.", "programDay")


class StartedWorkout(Workout):
    planned: list[GuidedExercise]
    program_day: AssignedDay | None
    # Last time's numbers, for the planned exercises that have been done before.
    previous: list[Performance]


class StartNews(Record):
    workout: StartedWorkout


STARTED = event("workout:started", StartNews, "The user started a workout, on any device.")


@write("workout:start")
async def start_workout(call: Call, request: StartWorkout) -> StartedWorkout:
    """Start a workout. A `workoutId` that the caller has started before returns that workout."""
    return await start(call, request)


async def start(call: Call, request: StartWorkout, lent: Draft | None = None) -> StartedWorkout:
    """`lent` is a copy of somebody else's template, to follow in place of one of the caller's."""
    workout_id, is_new = await create(call, request, is_over=False, lent=lent)
    workout = await workouts.get_with_sets(call.db, workout_id)
    exercise_ids = {entry.exercise_id for entry in workout.planned}
    position = workout.started_at, workout.id
    previous = await tracking.performances(call.db, call.user_id, exercise_ids, position, 1)
    details = {name: getattr(workout, name) for name in Workout.__struct_fields__}
    started = StartedWorkout(
        **details, planned=workout.planned, program_day=workout.program_day, previous=previous
    )
    if is_new:
        call.announce([user_room(call.user_id)], STARTED, StartNews(started), subject=workout_id)
        await spread(call, None, Workout(**details))
    return started


async def create(
    call: Call, request: StartWorkout, *, is_over: bool, lent: Draft | None = None
) -> tuple[UUID, bool]:
    """The workout's id, and whether it is new."""
    workout_id = request.workout_id or uuid4()
    if request.workout_id:
        if await workouts.is_own(call.db, workout_id):
            return workout_id, False
        if await tombstones.was_deleted(call.db, workout_id):
            raise Refusal("not_found", "This workout has been deleted.", "workoutId")
    check_room_for_workouts(await workouts.count_own(call.db) + 1)
    started_at = request.started_at or now()
    is_recent = now() - started_at < STILL_LIVE
    zone = request.tz or await users.own_zone(call.db)
    if request.tz and is_recent:
        await set_time_zone(call, zone)
    new = NewWorkout(
        id=workout_id,
        name=request.name,
        notes=request.notes,
        category=request.category or "strength",
        visibility=request.visibility,
        started_at=started_at,
        tz=zone,
        local_date=local_date(started_at, zone),
        went_live=is_recent and not is_over,
        split_id=None,
        template_id=None,
        planned=[],
    )
    day = request.program_day and AssignedDay(**msgspec.structs.asdict(request.program_day))
    of_day = day and await template_of(call, day, request.template_id)
    template_id = of_day or request.template_id
    new = await _with_routine(call, request, template_id, new)
    if lent:
        new.name, new.category, new.planned = lent.name, lent.category, lent.exercises
    # If it may have been queued, its sets matter more than sharing it, or a split that is gone.
    if request.workout_id or is_over:
        if not await passes(check_details(call, new, new.planned)):
            new.visibility = "private"
    else:
        await check_details(call, new, new.planned)
        if request.split_id != new.split_id:
            raise Refusal("not_found", "No such split.", "splitId")
        if day and not of_day:
            raise Refusal("not_found", "No such day in a program of the caller's.", "programDay")
        if template_id != new.template_id:
            raise Refusal("not_found", "No such template.", "templateId")
    if not await workouts.insert(call.db, new):
        raise Refusal("conflict", "This workoutId is taken.", "workoutId")
    if advice := await suggest(call, new.planned, (started_at, workout_id), new.local_date):
        await suggestions.insert(call.db, workout_id, advice)
    if day and of_day:
        await program_workouts.insert(call.db, workout_id, day, is_chosen=True)
    elif not day:
        await give_day(call, workout_id, new.template_id, new.local_date)
    return workout_id, True


def check_room_for_workouts(in_all: int, field: str | None = None) -> None:
    if in_all > MAX_WORKOUTS:
        raise Refusal("too_large", f"A user has {MAX_WORKOUTS} workouts at most.", field)


async def _with_routine(
    call: Call, request: StartWorkout, template_id: UUID | None, new: NewWorkout
) -> NewWorkout:
    if request.split_id and (split := await plans.own_split(call.db, request.split_id)):
        return msgspec.structs.replace(
            new, name=new.name or split.name, split_id=request.split_id, planned=split.exercises
        )
    if template_id and (template := await templates.find(call.db, template_id)):
        return msgspec.structs.replace(
            new,
            name=new.name or template.name,
            category=request.category or template.category,
            template_id=template.id,
            planned=[each.as_planned() for each in template.exercises],
        )
    return new
