"""Beginning and ending a coaching, whoever asked for it. All of this needs the owner's rights."""

from uuid import UUID

from handlers.chat.conversations import ConversationChange
from handlers.coaching import board
from handlers.core.call import Work
from handlers.core.declare import event
from handlers.safety.ties import ACCESS_ENDED, CLOSED
from handlers.training.programs import UNASSIGNED, AssignmentRef
from rooms.names import user_room
from storage.coaching import coaching
from storage.coaching.coaching import Pair, Someone
from storage.errors import Refusal
from storage.records import Record

MOST_ATHLETES = 1000
MOST_COACHES = 50


class Coaching(Record):
    coach: Someone
    athlete: Someone
    conversation_id: UUID


STARTED = event("coaching:started", Coaching, "To both: the coach now sees the athlete's training.")
ENDED = event("coaching:ended", Pair, "To both: a coaching is over, or the offer of one is.")


def rooms_of(pair: Pair) -> list[str]:
    return [user_room(pair.coach_id), user_room(pair.athlete_id)]


async def begin(work: Work, pair: Pair) -> Coaching:
    """The caller holds both rooms, and has checked that the two may meet."""
    is_new = await coaching.add(work.db, "coaching", pair)
    if await coaching.count(work.db, "coaching", "coach", pair.coach_id) > MOST_ATHLETES:
        raise Refusal("too_large", f"A coach has {MOST_ATHLETES} athletes at most.", "coachId")
    if await coaching.count(work.db, "coaching", "athlete", pair.athlete_id) > MOST_COACHES:
        raise Refusal("too_large", f"An athlete has {MOST_COACHES} coaches at most.", "athleteId")
    await coaching.remove(work.db, "coaching_offers", pair)
    begun = Coaching(
        await coaching.someone(work.db, pair.coach_id),
        await coaching.someone(work.db, pair.athlete_id),
        await coaching.open_chat(work.db, pair),
    )
    work.quote(pair.coach_id, pair.athlete_id)
    if is_new:
        work.announce(rooms_of(pair), STARTED, begun)
        await board.show(work, [pair])
    return begun


async def end(work: Work, pairs: list[Pair]) -> bool:
    """Ends coachings and offers alike. False if there was none."""
    await work.lock(room for pair in pairs for room in rooms_of(pair))
    found, coached = False, []
    for pair in pairs:
        was_offered = await coaching.remove(work.db, "coaching_offers", pair)
        was_coached = await coaching.remove(work.db, "coaching", pair)
        if was_coached:
            coached.append(pair)
        if was_coached and (chat := await coaching.close_chat(work.db, pair)):
            work.announce(rooms_of(pair), CLOSED, ConversationChange(chat))
        for assignment_id in await coaching.drop_assignments(work.db, pair):
            work.announce([user_room(pair.athlete_id)], UNASSIGNED, AssignmentRef(assignment_id))
        if was_offered or was_coached:
            work.announce(rooms_of(pair), ENDED, pair)
            found = True
    await board.remove(work, coached, new_obstacles=0)
    await work.review_access(ACCESS_ENDED, users={pair.coach_id for pair in pairs})
    return found
