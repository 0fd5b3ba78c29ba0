"""A coach's board: one room with what all their athletes are doing now.

An entry changes only under its athlete's room, and each event carries it whole.
"""

from collections.abc import Iterable, Sequence
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import event
from handlers.core.facts import Withdrawn, reaction
from handlers.core.joining import room_state
from handlers.profiles.news import ProfileChanged
from handlers.safety.blocks import BlockLifted, Parted
from handlers.safety.withdraw import Reinstated
from handlers.training import targeting
from handlers.training.facts import Replanned, RestChanged, SetDeleted, SetEdited, WorkoutChanged
from rooms.names import user_room
from storage.authority import owner_rights
from storage.coaching import board
from storage.coaching.board import BoardEntry, Posting
from storage.coaching.coaching import Pair
from storage.records import Record
from storage.schema import formats


class Board(Record):
    # The longest coached first.
    athletes: list[BoardEntry]


class BoardNews(Record):
    athlete: BoardEntry


class OffBoard(Record):
    user_id: UUID


CHANGED = event("board:changed", BoardNews, "Add or replace this athlete's entry.")
REMOVED = event("board:removed", OffBoard, "A coaching is over or suspended. Drop its entry.")


def board_room(coach_id: UUID) -> str:
    return f"board:{coach_id}"


@room_state("board")
async def board_state(call: Call, coach_id: UUID) -> Board:
    await call.require_finished_upgrade("The coach's board")
    # The policies would list all of the coach's athletes anew for each of them.
    async with owner_rights(call.db):
        return Board(await board.entries(call.db, coach_id))


async def show(work: Work, pairs: Sequence[Pair]) -> None:
    """Brings these athletes' entries up to date. A suspended coaching gets none."""
    if pairs and await formats.is_current(work.db):
        await work.lock(user_room(pair.athlete_id) for pair in pairs)
        async with owner_rights(work.db):
            _post(work, await board.follow(work.db, pairs))


async def remove(work: Work, pairs: Sequence[Pair], *, new_obstacles: int) -> None:
    """A coaching that something else had suspended is not told of: that would give a block away."""
    if pairs and await formats.is_current(work.db):
        await work.lock(user_room(pair.athlete_id) for pair in pairs)
        async with owner_rights(work.db):
            standing = await board.unfollow(work.db, pairs)
        for pair in standing:
            if pair.count == new_obstacles:
                work.announce([board_room(pair.coach_id)], REMOVED, OffBoard(pair.athlete_id))


@reaction
async def follow_workout(call: Call, fact: WorkoutChanged) -> None:
    before, after = (
        (each.name, each.started_at) if each and each.is_live else None
        for each in (fact.before, fact.after)
    )
    if before != after:
        await show(call, await board.coaches_of(call.db, call.user_id))


@reaction
async def follow_sets(call: Call, fact: SetEdited | SetDeleted | RestChanged) -> None:
    workout_id = fact.set.workout_id if isinstance(fact, SetEdited) else fact.workout_id
    _post(call, await board.postings_of(call.db, workout_id))


@reaction
async def follow_plan(call: Call, fact: Replanned) -> None:
    async with owner_rights(call.db):
        _post(call, await board.postings_of(call.db, fact.workout_id))


@reaction
async def pass_on_targets(call: Call, fact: targeting.TargetChanged) -> None:
    """The workout's own room cannot carry suggestions, so coaches get them here."""
    workout_id = fact.change.workout_id
    async with owner_rights(call.db):
        rooms = [posting.room for posting in await board.postings_of(call.db, workout_id)]
    call.announce(rooms, targeting.CHANGED, fact.change, subject=workout_id)


@reaction
async def follow_name(work: Work, fact: ProfileChanged) -> None:
    await show(work, await board.coaches_of(work.db, fact.user_id))


@reaction
async def suspend_for_block(work: Work, fact: Parted) -> None:
    if fact.is_block:
        await remove(work, await _between(work, fact.user_id, fact.other_id), new_obstacles=1)


@reaction
async def resume_after_block(work: Work, fact: BlockLifted) -> None:
    await show(work, await _between(work, fact.user_id, fact.other_id))


@reaction
async def suspend_all(work: Work, fact: Withdrawn) -> None:
    await remove(work, await board.coachings_of(work.db, fact.user_id), new_obstacles=1)


@reaction
async def resume_all(work: Work, fact: Reinstated) -> None:
    await show(work, await board.coachings_of(work.db, fact.user_id))


async def _between(work: Work, user_id: UUID, other_id: UUID) -> list[Pair]:
    pairs = await board.coachings_of(work.db, user_id)
    return [pair for pair in pairs if other_id in (pair.coach_id, pair.athlete_id)]


def _post(work: Work, postings: Iterable[Posting]) -> None:
    for each in postings:
        news, athlete_id = BoardNews(each.entry), each.entry.user_id
        work.announce([each.room], CHANGED, news, subject=each.subject, quoting=[athlete_id])
