"""Programs: weeks of templates, assigned to an athlete."""

from datetime import date
from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import (
    Cursor,
    Empty,
    PageSize,
    Payload,
    Title,
    WritePayload,
    check_time_zone,
)
from handlers.training.athletes import athlete, today
from handlers.training.fields import Notes, check_date
from handlers.training.program_days import fill_in
from rooms.names import user_room
from storage import tombstones
from storage.errors import Refusal
from storage.records import Record
from storage.training import programs, templates
from storage.training.programs import Assignment, Program, ProgramScope, ProgramSummary

MAX_PROGRAMS = 1000
MAX_ASSIGNMENTS = 1000

Week = Annotated[int, Meta(ge=1, le=104)]
Day = Annotated[int, Meta(ge=1, le=7)]


class AssignmentNews(Record):
    assignment: Assignment


class AssignmentRef(Record):
    assignment_id: UUID


class ProgramRef(Record):
    program_id: UUID


ASSIGNED = event("program:assigned", AssignmentNews, "The user has a program to follow.")
UNASSIGNED = event("program:unassigned", AssignmentRef, "An assignment was withdrawn.")
SAVED = event("program:saved", ProgramRef, "A program that the user wrote or follows was saved.")
DELETED = event("program:deleted", ProgramRef, "A program is gone, with its assignments.")


class DayDraft(Payload):
    week: Week
    day: Day
    template_id: UUID


class SaveProgram(WritePayload):
    name: Title
    days: Annotated[list[DayDraft], Meta(min_length=1, max_length=1500)]
    program_id: UUID | None = None
    description: Notes | None = None
    # The last week of `days`, unless given.
    duration_weeks: Week | None = None


@write("program:save")
async def save_program(call: Call, request: SaveProgram) -> Program:
    """Create a program, or replace the one with this `programId`. Its athletes are told."""
    program_id = request.program_id or uuid4()
    if await programs.find(call.db, program_id):
        await _require_own(call, program_id)
    elif await programs.count_written(call.db) >= MAX_PROGRAMS:
        raise Refusal("too_large", f"One person writes {MAX_PROGRAMS} programs at most.")
    weeks = request.duration_weeks or max(day.week for day in request.days)
    usable = await templates.in_library(call.db, {day.template_id for day in request.days})
    for index, day in enumerate(request.days):
        if day.week > weeks:
            raise Refusal("invalid", "This week is past durationWeeks.", f"days[{index}].week")
        if day.template_id not in usable:
            raise Refusal("not_found", "No such template.", f"days[{index}].templateId")
    days = sorted(((d.week, d.day, d.template_id) for d in request.days), key=lambda d: d[:2])
    if not await programs.put(call.db, program_id, request.name, request.description, weeks, days):
        raise Refusal("conflict", "This programId is taken.", "programId")
    call.announce(await _audience(call, program_id), SAVED, ProgramRef(program_id))
    return await _get(call, program_id)


class GetProgram(Payload):
    program_id: UUID


@read("program:get")
async def get_program(call: Call, request: GetProgram) -> Program:
    """A program of the caller's or the system's, or one that they or their athlete follows."""
    return await _get(call, request.program_id)


class ListPrograms(Payload):
    scope: ProgramScope = "user"
    cursor: Cursor | None = None
    limit: PageSize = 50


class Programs(Record):
    programs: list[ProgramSummary]
    next: str | None


@read("program:list")
async def list_programs(call: Call, request: ListPrograms) -> Programs:
    """The programs that the caller wrote, newest first, or the system's."""
    before = cursors.decode(request.cursor)
    rows = await programs.newest(call.db, request.scope, before, request.limit + 1)
    return Programs(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class DeleteProgram(WritePayload):
    program_id: UUID


@write("program:delete")
async def delete_program(call: Call, request: DeleteProgram) -> Empty:
    """Delete a program and its assignments. Workouts that followed it stay."""
    await _require_own(call, request.program_id)
    rooms = await _audience(call, request.program_id)
    await call.lock(rooms)  # A follower may be starting one of its days.
    # Format 1 logged an assignment under its own id.
    subjects = [request.program_id, *await programs.assignment_ids(call.db, request.program_id)]
    told = await tombstones.rooms_told_of(call.db, request.program_id)
    await programs.delete(call.db, request.program_id)
    await tombstones.erase_copies(call.db, subjects, [*rooms, *told])
    call.announce(rooms, DELETED, ProgramRef(request.program_id))
    return Empty()


class AssignProgram(WritePayload):
    program_id: UUID
    user_id: UUID | None = None
    # Day 1 of week 1. The athlete's today, unless given.
    start_date: date | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        check_date("startDate", self.start_date)
        check_time_zone(self.tz)


@write("program:assign")
async def assign_program(call: Call, request: AssignProgram) -> Assignment:
    """Assign a program of the caller's or the system's to themselves, or to their athlete."""
    rooms = [user_room(await athlete(call, request.user_id))]
    await call.lock(rooms)
    user_id = await athlete(call, request.user_id)  # It may have ended while the lock was awaited.
    if (await _get(call, request.program_id)).scope != "system":
        await _require_own(call, request.program_id)
    start = request.start_date or await today(call, user_id, request.tz)
    assignment_id, is_new = await programs.assign(call.db, request.program_id, user_id, start)
    if is_new and await programs.count_assignments(call.db, user_id) > MAX_ASSIGNMENTS:
        raise Refusal("too_large", f"An athlete has {MAX_ASSIGNMENTS} assignments at most.")
    assignment = await fill_in(call, await _get_assignment(call, assignment_id))
    call.quote(user_id)
    call.subject = request.program_id
    if is_new:
        call.announce(rooms, ASSIGNED, AssignmentNews(assignment), subject=request.program_id)
    return assignment


class UnassignProgram(WritePayload):
    assignment_id: UUID


@write("program:unassign")
async def unassign_program(call: Call, request: UnassignProgram) -> Empty:
    """End an assignment, as its athlete or as their coach."""
    assignment = await _get_assignment(call, request.assignment_id)
    rooms = [user_room(assignment.user_id)]
    await call.lock(rooms)
    await _get_assignment(call, assignment.id)
    await programs.unassign(call.db, assignment.id)
    call.announce(rooms, UNASSIGNED, AssignmentRef(assignment.id))
    return Empty()


class ListAssignments(Payload):
    user_id: UUID | None = None
    cursor: Cursor | None = None
    limit: PageSize = 10


class Assignments(Record):
    assignments: list[Assignment]
    next: str | None


@read("program:listAssignments")
async def list_assignments(call: Call, request: ListAssignments) -> Assignments:
    """An athlete's programs, newest first, with each day's date and the workout that did it."""
    user_id, before = await athlete(call, request.user_id), cursors.decode(request.cursor)
    rows = await programs.assignments(call.db, user_id, before, request.limit + 1)
    page, cursor = cursors.page(rows, request.limit, lambda row: (row.created_at, row.id))
    return Assignments([await fill_in(call, each) for each in page], cursor)


async def _audience(call: Call, program_id: UUID) -> set[str]:
    return set(map(user_room, [call.user_id, *await programs.followers(call.db, program_id)]))


async def _get(call: Call, program_id: UUID) -> Program:
    if program := await programs.find(call.db, program_id):
        return program
    raise Refusal("not_found", "No such program.", "programId")


async def _require_own(call: Call, program_id: UUID) -> None:
    if (await _get(call, program_id)).author_id != call.user_id:
        raise Refusal("forbidden", "Only its author can do this to a program.", "programId")


async def _get_assignment(call: Call, assignment_id: UUID) -> Assignment:
    if assignment := await programs.find_assignment(call.db, assignment_id):
        return assignment
    raise Refusal("not_found", "No such assignment.", "assignmentId")
