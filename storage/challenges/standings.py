"""A challenge's standings, as the caller sees them."""

from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from storage.postgres import Connection
from storage.records import Record, load


class ChallengePlace(Record):
    user_id: UUID
    value: float
    # Equal values share one, and the next is skipped.
    rank: int


class ChallengePerson(Record):
    user_id: UUID
    name: str | None


class Page(NamedTuple):
    places: list[ChallengePlace]
    own: ChallengePlace | None
    member_count: int
    names: dict[UUID, str | None]


async def page(
    db: Connection, challenge_id: UUID, after: tuple[Decimal, UUID] | None, limit: int
) -> Page:
    """The caller must be able to see the challenge."""
    sql = "SELECT * FROM challenge_standings($1, $2, $3, $4)"
    rows = await db.fetch(sql, challenge_id, *(after or (None, None)), limit)
    people = [row for row in rows if row["user_id"]]
    return Page(
        [load(ChallengePlace, row) for row in people if row["is_on_page"]],
        next((load(ChallengePlace, row) for row in people if not row["is_on_page"]), None),
        rows[0]["member_count"],
        {row["user_id"]: row["name"] for row in people},
    )
