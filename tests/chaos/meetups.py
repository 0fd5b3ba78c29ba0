"""Each ten phones come and go at one meetup, which is too small for them."""

from collections import defaultdict

from tests.support.meetups import plan

GUESTS, CAPACITY = 9, 3
NEWS = ("meetup:changed", "meetup:gone", "meetup:promoted")


class Outing:
    """One phone's part. It joins and leaves by turns, so each of its writes must show."""

    def __init__(self, queue):
        self._queue = queue
        self.meetup_id = self.host_id = None
        self.writes = []

    def come_or_go(self):
        if self.meetup_id:
            name = "meetup:leave" if len(self.writes) % 2 else "meetup:join"
            self.writes.append(self._queue(name, meetupId=self.meetup_id))


async def plan_meetups(crowd):
    for first in range(0, len(crowd), GUESTS + 1):
        host, *guests = crowd[first : first + GUESTS + 1]
        meetup = await host.request("POST", "/api/ops/meetup:create", json=plan(capacity=CAPACITY))
        # A block with the host would take a place away.
        for guest in (each for each in guests if each is not host.counterpart):
            guest.habits.outing.meetup_id, guest.habits.outing.host_id = meetup["id"], host.user_id


async def check_meetups(world, phones, truth):
    problems, by_meetup = [], defaultdict(list)
    for phone in (each for each in phones if each.habits.outing.meetup_id):
        problems += _check_acknowledged(phone, truth)
        by_meetup[phone.habits.outing.meetup_id].append(phone)
    for meetup_id, guests in by_meetup.items():
        sql = "SELECT user_id::text, status FROM meetup_places WHERE meetup_id = $1 ORDER BY turn"
        stored = await world.sql(sql, meetup_id)
        problems += (f"{each} at {meetup_id}" for each in _check_line(guests, truth, stored))
        counts = truth.events(f"meetup:{meetup_id}", "meetup:counted")
        if any(event.data["goingCount"] > CAPACITY for event in counts):
            problems.append(f"overfilled: {meetup_id}")
    return problems


def _status(event):
    return event.data["meetup"]["status"] if "meetup" in event.data else None


def _check_acknowledged(phone, truth):
    told = [write.result.get("status") for write in phone.habits.outing.writes if write.answered_at]
    logged = [_status(each) for each in truth.events(phone.room, "meetup:changed", "meetup:gone")]
    if told != logged:
        yield f"lost or doubled: {phone.user_id} was told {told} of a meetup that logged {logged}"


def _check_line(guests, truth, stored):
    """Plays the arrivals and departures through a plain queue, which must agree at every step."""
    events = [(e.at, each.user_id, e) for each in guests for e in truth.events(each.room, *NEWS)]
    going, line, due, promoted = [guests[0].habits.outing.host_id], [], [], []
    for _, user_id, event in sorted(events, key=lambda each: each[0]):
        if event.name == "meetup:promoted":
            promoted.append(user_id)
        elif event.name == "meetup:changed":
            has_room = len(going) < CAPACITY
            (going if has_room else line).append(user_id)
            if (_status(event) == "going") != has_room:
                yield f"out of turn: {user_id} came and was {_status(event)}"
        else:
            going, line = ([each for each in some if each != user_id] for some in (going, line))
            if line and len(going) < CAPACITY:
                going.append(line.pop(0))
                due.append(going[-1])
    if promoted != due:
        yield f"out of turn: {promoted} were promoted, and not {due},"
    for status, expected in (("going", going), ("waiting", line)):
        if [user_id for user_id, theirs in stored if theirs == status] != expected:
            yield f"lost: those stored as {status} are not {expected}"
