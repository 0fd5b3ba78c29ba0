"""Which day of a program each workout does.

A workout is given its day when it starts. Those without one, such as from before the program was
assigned, are placed by the same rule whenever the assignment is read.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from uuid import UUID

from handlers.core.call import Call
from storage.training import program_workouts, programs
from storage.training.program_workouts import Visit
from storage.training.programs import AssignedDay, Assignment, ScheduledDay

# Later than this, a workout does a day only if it names it.
LATEST = timedelta(weeks=8)
# Of the athlete's assignments that hold a template at one time, the newest are looked at.
MAX_AT_ONCE = 10


async def fill_in(call: Call, assignment: Assignment) -> Assignment:
    """Gives each day its `workoutId`."""
    _place(assignment, await _visits(call, assignment))
    return assignment


async def template_of(call: Call, day: AssignedDay, wanted: UUID | None) -> UUID | None:
    """None unless the caller has such a day. Of several on it, the first that is still to do."""
    assignment = await programs.find_assignment(call.db, day.assignment_id)
    if assignment is None or assignment.user_id != call.user_id:
        return None
    days = [
        each
        for each in (await fill_in(call, assignment)).days
        if (each.week, each.day) == (day.week, day.day) and wanted in (None, each.template_id)
    ]
    days.sort(key=lambda each: each.workout_id is not None)
    return days[0].template_id if days else None


async def give_day(call: Call, workout_id: UUID, template_id: UUID | None, on: date) -> None:
    """To one of the caller's workouts, by its date, unless they have chosen its day."""
    if template_id is None:
        return
    await program_workouts.forget_unless_chosen(call.db, workout_id)
    candidates = []
    for assignment in await programs.with_template(call.db, template_id, on, LATEST, MAX_AT_ONCE):
        # One that was opened and left empty does not keep the day from this one.
        visits = await _visits(call, assignment)
        _place(assignment, [each for each in visits if each.is_trained and each.id != workout_id])
        if day := _open_day(assignment, template_id, on, LATEST):
            candidates.append((abs(day.date - on), AssignedDay(assignment.id, day.week, day.day)))
    if candidates:
        _, nearest = min(candidates, key=lambda each: each[0])
        await program_workouts.insert(call.db, workout_id, nearest, is_chosen=False)


async def _visits(call: Call, assignment: Assignment) -> list[Visit]:
    template_ids = {day.template_id for day in assignment.days}
    dates = assignment.start_date, assignment.end_date + LATEST
    user_id = assignment.user_id
    return await program_workouts.visits(call.db, user_id, template_ids, dates, assignment.id)


def _place(assignment: Assignment, visits: Iterable[Visit]) -> None:
    slots: dict[tuple[int, int, UUID], list[ScheduledDay]] = {}
    for day in assignment.days:
        slots.setdefault((day.week, day.day, day.template_id), []).append(day)
    unplaced = []
    for visit in sorted(visits, key=lambda each: not each.is_trained):
        own = visit.program_day
        is_here = own and own.assignment_id == assignment.id
        days = slots.get((own.week, own.day, visit.template_id)) if own and is_here else None
        if days:
            days.pop(0).workout_id = visit.id
        elif days is None:
            unplaced.append((visit, own is not None and not is_here))
    for visit, is_elsewhere in unplaced:
        # Programs that overlap share a workout, but one does not make up for the other's past.
        latest = timedelta(0) if is_elsewhere else LATEST
        if found := _open_day(assignment, visit.template_id, visit.local_date, latest):
            found.workout_id = visit.id


def _open_day(
    assignment: Assignment, template_id: UUID, on: date, latest: timedelta
) -> ScheduledDay | None:
    """The nearest in the same week of the program, or in one before. Of two, the earlier."""
    week = (on - assignment.start_date).days // 7 + 1
    days = [
        day
        for day in assignment.days
        if day.workout_id is None
        and day.template_id == template_id
        and (day.week == week or (day.week < week and on - day.date <= latest))
    ]
    return min(days, key=lambda day: (abs(day.date - on), day.date), default=None)
