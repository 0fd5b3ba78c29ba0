"""Each twenty phones share a gym and a challenge. They ask for spots, and send their pulse."""

import json
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from itertools import count

from tests.chaos.groups import SIZE
from tests.support.gyms import square

ON_THE_FLOOR = ("gym:spotClaimed", "board:changed")
SIGNALS = ("workout:pulse", "challenge:standings")


class Floor:
    """One phone's part."""

    def __init__(self, queue):
        self._queue = queue
        self.challenge_id, self.shares_pulse = None, False
        # The whole gym's, so that several phones go for each.
        self.requests = []
        self.claims = []
        # A pulse has no id, so each has a value of its own.
        self._pulses = count(100_000)
        self.pulses_heard, self.pulses_behind_block = Counter(), set()
        self.standing = None

    @property
    def challenge_room(self):
        return f"challenge:{self.challenge_id}"

    def ask_for_spot(self):
        self.requests.append(self._queue("gym:requestSpot"))

    def claim_spot(self):
        if asked := next((each.result for each in reversed(self.requests) if each.result), None):
            claim = self._queue("gym:claimSpot", requestId=asked["id"])
            claim.may_get = ("conflict", "not_found", "expired", "forbidden")
            self.claims.append(claim)

    def join_challenge(self):
        """Leaving the group takes them out of it."""
        self._queue("challenge:join", challengeId=self.challenge_id).may_get = ("not_found",)

    def next_pulse(self):
        return next(self._pulses) / 1000

    def notice(self, name, data):
        if name == "workout:pulse":
            self.pulses_heard[data["userId"], data["bpm"]] += 1
        else:
            self.standing = data["me"] and data["me"]["value"]


async def open_floors(world, crowd):
    """Call once the groups are formed."""
    opening = """
        INSERT INTO gyms (id, tenant_id, name, fence, lat, lon)
        SELECT gen_random_uuid(), id, 'Gym', $1, 48, 11 FROM tenants WHERE subdomain = 'public'
        RETURNING id::text
    """
    today = datetime.now(UTC).date()
    days = {"from": str(today - timedelta(1)), "to": str(today + timedelta(2))}
    for first in range(0, len(crowd), SIZE):
        [(gym_id,)], requests = await world.sql(opening, json.dumps(square())), []
        about = {"name": "Sets", "metric": "sets", "groupId": crowd[first].habits.crew.group_id}
        challenge = await _call(crowd[first], "challenge:create", **about, **days)
        for place, phone in enumerate(crowd[first : first + SIZE]):
            floor = phone.habits.floor
            floor.challenge_id, floor.requests = challenge["id"], requests
            floor.shares_pulse = place % 4 < 3
            await _call(phone, "gym:checkIn", gymId=gym_id, lat=48, lon=11)
            await _call(phone, "pulse:setSharing", shared=floor.shares_pulse)


async def _call(phone, name, /, **payload):
    return await phone.request("POST", f"/api/ops/{name}", json=payload)


async def set_counts(world):
    return dict(await world.sql("SELECT user_id::text, count(*) FROM sets GROUP BY 1"))


async def wrong_standings(world, phones):
    counts = await set_counts(world)
    return [each for each in phones if each.habits.floor.standing != counts.get(each.user_id)]


async def check_floors(world, phones, truth):
    counts, by_id = await set_counts(world), {each.user_id: each for each in phones}
    problems = [
        f"wrong standing: of {each.user_id}" for each in await wrong_standings(world, phones)
    ]
    problems += _check_spots(phones, truth)
    for phone in phones:
        problems += _check_pulses(phone, by_id)
        if phone.board_room:
            problems += _check_board(phone, truth, counts)
    return problems


def _check_spots(phones, truth):
    winners = defaultdict(set)
    for phone in phones:
        for claim in (each for each in phone.habits.floor.claims if each.result):
            winners[claim.result["id"]].add(phone.user_id)
    logged = (each for phone in phones for each in truth.events(phone.room, "gym:spotClaimed"))
    told = Counter(each.data["requestId"] for each in logged)
    for request_id in winners.keys() | told.keys():
        if (len(winners[request_id]), told[request_id]) != (1, 1):
            yield f"lost or doubled: the claim of spot {request_id}"


def _check_pulses(phone, by_id):
    for sender_id, bpm in phone.habits.floor.pulses_heard:
        theirs = by_id[sender_id].habits.floor
        if not theirs.shares_pulse:
            yield f"leaked: a pulse that {sender_id} does not share"
        elif sender_id == phone.counterpart.user_id and bpm in theirs.pulses_behind_block:
            yield f"leaked: a pulse of {sender_id} passed a block"


def _check_board(coach, truth, counts):
    changes, blocks = truth.events(coach.board_room, "board:changed"), truth.blocks(coach)
    # Lifting a block brings the athlete back in its own commit, a moment before the span's end.
    if any(span.start < each.at < span.end - 1 for each in changes for span in blocks):
        yield f"leaked: {coach.board_room} went on through a block"
    last = changes[-1].data["athlete"]
    if last["workout"]["setCount"] != counts[last["userId"]]:
        yield f"lost: {coach.board_room} does not end with all sets"
