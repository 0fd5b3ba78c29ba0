"""Listing challenges, their standings, and the snapshot of a challenge's room."""

from decimal import Decimal
from typing import Annotated
from uuid import UUID

from handlers.challenges import live
from handlers.challenges.board import LEADERS, Glance
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Cursor, PageSize, Payload, matching
from handlers.core.joining import room_state
from storage.challenges import challenges, standings
from storage.challenges.challenges import Challenge, ListedChallenge
from storage.challenges.standings import ChallengePerson, ChallengePlace
from storage.records import Record

# The last value and user of a page.
PlaceCursor = Annotated[
    str, matching(r"^[0-9]{1,30}\.[0-9]{2}_[0-9a-f]{32}$", "a `next` from this list")
]


class ListChallenges(Payload):
    group_id: UUID | None = None
    joined: bool | None = None
    frozen: bool | None = None
    cursor: Cursor | None = None
    limit: PageSize = 50


class Challenges(Record):
    challenges: list[ListedChallenge]
    next: str | None


@read("challenge:list")
async def list_challenges(call: Call, request: ListChallenges) -> Challenges:
    """Those of the caller's tenant and groups, the newest first."""
    before = cursors.decode(request.cursor)
    rows = await challenges.newest(
        call.db, request.group_id, request.joined, request.frozen, before, request.limit + 1
    )
    return Challenges(*cursors.page(rows, request.limit, lambda row: (row.created_at, row.id)))


class GetChallenge(Payload):
    challenge_id: UUID
    cursor: PlaceCursor | None = None
    limit: PageSize = 50


class ChallengeState(Record):
    challenge: Challenge
    standings: list[ChallengePlace]
    # None unless the viewer has joined.
    me: ChallengePlace | None
    member_count: int


class ChallengePage(ChallengeState):
    # The names of those in `standings`.
    people: list[ChallengePerson]
    next: str | None


@read("challenge:get")
async def get_challenge(call: Call, request: GetChallenge) -> ChallengePage:
    """A challenge with a page of its standings, the highest first, and the caller's own place."""
    challenge = await challenges.get(call.db, request.challenge_id)
    page = await standings.page(call.db, challenge.id, _decode(request.cursor), request.limit + 1)
    places = page.places[: request.limit]
    people = [ChallengePerson(each.user_id, page.names[each.user_id]) for each in places]
    following = _encode(places[-1]) if len(page.places) > request.limit else None
    return ChallengePage(challenge, places, page.own, page.member_count, people, following)


def _encode(place: ChallengePlace) -> str:
    return f"{place.value:.2f}_{place.user_id.hex}"


def _decode(cursor: str | None) -> tuple[Decimal, UUID] | None:
    if cursor is None:
        return None
    value, user_id = cursor.split("_")
    return Decimal(value), UUID(user_id)


@room_state("challenge")
async def challenge_state(call: Call, challenge_id: UUID) -> ChallengeState:
    challenge = await challenges.get(call.db, challenge_id)
    page = await standings.page(call.db, challenge_id, None, LEADERS)
    live.note_snapshot(
        challenge.room, call.login_id, Glance(page.places, page.own, page.member_count)
    )
    return ChallengeState(challenge, page.places, page.own, page.member_count)
