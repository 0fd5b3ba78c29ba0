"""Whose turn it is at a shared bar. The turn is advice, and never refuses a set."""

from datetime import timedelta
from uuid import UUID

from handlers.core.call import Work
from handlers.core.declare import job
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.parties.holding import Held, hold
from handlers.parties.loads import bar_change, next_set
from handlers.parties.news import TURN
from handlers.training.athletes import now
from storage.parties import lifters, members, parties
from storage.parties.members import Member
from storage.parties.parties import Bar, Turn, room_of
from storage.records import Record
from storage.training.sets import Set
from storage.training.workouts import Rest

# Without a socket, a lifter has this share of the time for a turn. It is not none, because a phone
# that is locked and put down for a set loses its socket too.
WITHOUT_SIGNAL = 1 / 6
# Between two looks during a rest, which a member may cut short.
LONGEST_DOZE = timedelta(seconds=30)


class TurnRef(Record):
    party_id: UUID
    number: int


def holder(held: Held) -> Member | None:
    bar = held.party.bar
    return held.member(bar.turn.user_id) if bar and bar.turn else None


async def after_set(held: Held, lifter: Member, lifted: Set) -> None:
    bar, waited_for = held.party.bar, holder(held)
    await welcome_back(held, lifter)
    # A set from before this turn has waited in an outbox, and says nothing of the bar as it is now.
    if not (bar and bar.turn and waited_for) or lifted.completed_at < bar.turn.since:
        return
    if lifter.finished_at:
        return
    if lifter is not waited_for and not await _note_if_away(held, waited_for):
        await _keep_watching(held, bar, bar.turn)
        return
    bar.lapses = 0
    await _note_on_bar(held, bar, lifted)
    await pass_on(held, lifter)


async def after_edit(held: Held, lifter: Member, edited: Set) -> None:
    bar, waited_for = held.party.bar, holder(held)
    if bar and waited_for and edited.id == bar.set_id:
        await _note_on_bar(held, bar, edited)
        lifter = waited_for
    await advise_again(held, lifter)


async def _note_on_bar(held: Held, bar: Bar, lifted: Set) -> None:
    bar.set_id, bar.exercise_id = lifted.id, lifted.exercise_id
    if lifted.weight_kg is not None and await lifters.on_a_barbell(held.work.db, bar.exercise_id):
        bar.weight_kg = lifted.weight_kg


async def pass_on(held: Held, after: Member) -> None:
    """To the next in the order who is still training. `after` comes last, and may be the one."""
    place = held.members.index(after) + 1
    training = [m for m in held.members[place:] + held.members[:place] if not m.finished_at]
    if not training or not held.party.bar:
        return
    away = [each.user_id for each in training if each.is_away]
    back = await members.online(held.work.db, away) if away else set()
    present = (each for each in training if not each.is_away or each.user_id in back)
    lifter = next(present, training[0])
    if lifter.user_id in back:
        await welcome_back(held, lifter)
    await give(held, held.party.bar, lifter)


async def give(held: Held, bar: Bar, lifter: Member) -> None:
    """The rest clock becomes what is left of this lifter's rest."""
    number = bar.turn.number + 1 if bar.turn else 1
    bar.turn = Turn(lifter.user_id, number, now(), None, None, None)
    rest = await _advise(held, bar, bar.turn, lifter)
    held.set_rest(rest if rest and rest.ends_at > now() else None)
    held.tell(TURN, bar.turn, lifter)
    # After a whole round that nobody took, the turn waits where it is.
    bar.is_watched = False
    if bar.lapses < sum(not each.finished_at for each in held.members):
        await _watch(held, bar, bar.turn)


async def advise_again(held: Held, lifter: Member) -> None:
    """For when their plan or their sets have changed."""
    if (bar := held.party.bar) and (turn := bar.turn) and turn.user_id == lifter.user_id:
        before = turn.exercise_id, turn.load, turn.change
        await _advise(held, bar, turn, lifter)
        if (turn.exercise_id, turn.load, turn.change) != before:
            held.tell(TURN, turn, lifter)


async def welcome_back(held: Held, member: Member) -> None:
    if member.is_away:
        member.is_away = False
        await held.save(member)


async def _advise(held: Held, bar: Bar, turn: Turn, member: Member) -> Rest | None:
    """Fills in the turn's load, and returns the rest that follows their last set."""
    db = held.work.db
    lifter = await lifters.of_workout(db, member.workout_id)
    turn.exercise_id, turn.load, planned = next_set(lifter, bar.exercise_id)
    turn.change, weight_kg = None, turn.load.weight_kg if turn.load else None
    if weight_kg is not None and await lifters.on_a_barbell(db, turn.exercise_id):
        turn.change = bar_change(bar.rack, bar.weight_kg, weight_kg)
    if lifter.last_set_at is None:
        return None
    rest_s = bar.rest_s if planned is None or planned.rest_s is None else planned.rest_s
    began = min(lifter.last_set_at, now())  # A phone's clock may be ahead.
    return Rest(began, began + timedelta(seconds=rest_s))


async def _note_if_away(held: Held, member: Member) -> bool:
    if await members.online(held.work.db, [member.user_id]):
        return False
    if not member.is_away:
        member.is_away = True
        await held.save(member)
    return True


def _waited(held: Held, turn: Turn) -> timedelta:
    """Since the lifter could have begun. It is negative while they rest."""
    rest = held.party.rest
    return now() - max(turn.since, rest.ends_at if rest else turn.since)


async def _keep_watching(held: Held, bar: Bar, turn: Turn) -> None:
    """Somebody has shown that they are waiting for the bar."""
    bar.lapses = 0
    if not bar.is_watched:
        await _watch(held, bar, turn)


async def _watch(held: Held, bar: Bar, turn: Turn) -> None:
    bar.is_watched = True
    resting = min(-_waited(held, turn), LONGEST_DOZE)
    delay = max(timedelta(seconds=bar.turn_s * WITHOUT_SIGNAL), resting)
    await held.work.enqueue(watch_turn, TurnRef(held.party.id, turn.number), delay=delay)


@job("party:watchTurn")
async def watch_turn(services: Services, watched: TurnRef) -> None:
    """Moves on a turn that is not taken, and otherwise looks again later."""

    async def look(work: Work) -> None:
        party = await parties.find(work.db, watched.party_id)
        if not (party and party.bar and party.bar.turn and party.bar.turn.number == watched.number):
            return
        async with hold(work, party.id) as held:
            bar, lifter = held.party.bar, holder(held)
            assert bar
            assert bar.turn
            assert lifter
            if all(each.finished_at or each is lifter for each in held.members):
                bar.is_watched = False  # They hold nobody up.
                return
            share = _waited(held, bar.turn) / timedelta(seconds=bar.turn_s)
            if (share >= WITHOUT_SIGNAL and await _note_if_away(held, lifter)) or share >= 1:
                bar.lapses += 1
                await pass_on(held, lifter)
            else:
                await _watch(held, bar, bar.turn)

    await write_as_system(services, look, rooms=[room_of(watched.party_id)])


async def after_joining(held: Held, member: Member) -> None:
    if not (bar := held.party.bar):
        return
    if bar.turn is None:
        await give(held, bar, member)
    else:
        await _keep_watching(held, bar, bar.turn)
