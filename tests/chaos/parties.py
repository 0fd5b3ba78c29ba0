"""Each four phones come and go in a party. Two of them block each other now and then."""

from itertools import pairwise

from tests.chaos.groups import SIZE
from tests.chaos.truth import spans
from tests.support.parties import apply_to_party
from tests.support.world import new_id

IN_PARTIES = ("party:set", "party:turn", "party:memberLeft")


class Lifting:
    """One phone's part. A join is refused across a block, and from outside the group."""

    def __init__(self, queue, workout_id):
        self._queue, self._workout_id = queue, workout_id
        self.party_id, self.is_in, self.is_starter = None, False, False

    @property
    def room(self):
        return f"party:{self.party_id}"

    def start(self, **options):
        self.is_starter = True
        self._queue("party:start", partyId=self.party_id, workoutId=self._workout_id, **options)

    def come_or_go(self):
        if not self.is_in:
            write = self._queue("party:join", partyId=self.party_id, workoutId=self._workout_id)
            write.may_get = ("not_found",)
        elif not self.is_starter:
            self._queue("party:leave", partyId=self.party_id).may_get = ("not_found",)

    def notice(self, name):
        if name in ("party:joined", "party:left"):
            self.is_in = name == "party:joined"


def plan_parties(crowd):
    """Call once the groups are formed. Every second party takes turns."""
    half = SIZE // 2
    for number, first in enumerate(n for n in range(0, len(crowd), 2) if n % SIZE < half):
        party_id, starter = new_id(), crowd[first].habits
        for place in (0, 1, half, half + 1):
            crowd[first + place].habits.lifting.party_id = party_id
        starter.lifting.start(groupId=starter.crew.group_id, turns=number % 2 == 0)


async def check_parties(world, phones, truth):
    problems = []
    for phone in phones:
        room = phone.habits.lifting.room
        absences = _absences(phone, truth)
        problems += _check_sets(phone, truth, absences)
        problems += _check_heard(phone, truth, absences)
        if phone.habits.lifting.is_starter:
            stored = await world.sql(_STORED, phone.habits.lifting.party_id)
            problems += (f"{each} in {room}" for each in _check_log(phone, truth, stored))
    return problems


_STORED = """
    SELECT user_id::text, (SELECT count(*) FROM sets WHERE workout_id = p.workout_id), set_count
    FROM party_people p WHERE party_id = $1 AND status = 'joined' ORDER BY place
"""


def _absences(phone, truth):
    """By their own room's log, so that the party's is checked against something else."""
    moves = truth.events(phone.room, "party:joined", "party:left")
    return spans([(1, True), *((each.at, each.name == "party:left") for each in moves)])


def _check_sets(phone, truth, absences):
    logged = truth.events(phone.workout_room, "workout:set")
    due = [e.data["set"] for e in logged if not any(span.covers(e.at, e.at) for span in absences)]
    told = truth.events(phone.habits.lifting.room, "party:set")
    if due != [each.data["set"] for each in told if each.data["userId"] == phone.user_id]:
        yield f"lost, doubled or leaked: sets of {phone.user_id} in their party"


def _check_log(starter, truth, stored):
    room = starter.habits.lifting.room
    state, blocks = {"party": {}, "members": [], "turn": None}, truth.blocks(starter)
    pair = {starter.user_id, starter.counterpart.user_id}
    for name, data, at in truth.log[room].values():
        apply_to_party(state, name, data)
        present = {each["userId"] for each in state["members"]}
        if name == "party:set" and pair <= present and any(b.covers(at, at) for b in blocks):
            yield "leaked: two stayed together through a block"
        if name == "party:set" and state["turn"] and state["turn"]["userId"] not in present:
            yield "stalled: the turn is with someone who has left"
    numbers = [0, *(each.data["number"] for each in truth.events(room, "party:turn"))]
    if any(later != earlier + 1 for earlier, later in pairwise(numbers)):
        yield f"lost or doubled: the turns went {numbers}"
    if [(m["userId"], m["setCount"], m["setCount"]) for m in state["members"]] != [
        tuple(row) for row in stored
    ]:
        yield "wrong totals: the events, the party's rows and the sets disagree"


def _check_heard(phone, truth, absences):
    me, room = phone.user_id, phone.habits.lifting.room
    log, position = truth.log[room], 0
    for name, data, heard_at, _ in phone.heard[room]:
        where = f"after event {position} of {room}, to {me}"
        if name in ("room:reset", "room:closed"):
            since = log[min(position + 1, len(log))].at
            if not any(span.touches(since, heard_at) for span in absences):
                yield f"gap: {name} without a change of access, {where}"
        elif name != "snapshot":
            event = log[data["seq"]]
            is_own_leaving = name == "party:memberLeft" and data["userId"] == me
            if data["seq"] != position + 1:
                yield f"gap: event {data['seq']} came {where}"
            elif name == "room:skip":
                if event.name not in ("room:expelled", "party:cheered"):
                    yield f"lost: {event.name} was skipped {where}"
            elif (name, data) != (event.name, {"room": room, "seq": data["seq"], **event.data}):
                yield f"altered: {name} came {where}"
            elif not is_own_leaving and any(span.covers(event.at, event.at) for span in absences):
                yield f"leaked: event {data['seq']} of {room} to {me}"
        position = data.get("seq", position)
    if phone.habits.lifting.is_in and position != len(log):
        yield f"stalled: {me} got to event {position} of the {len(log)} in {room}"
