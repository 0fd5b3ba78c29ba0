"""Reading challenges. With the owner's rights these find anyone's."""

from datetime import date, datetime
from typing import Literal
from uuid import UUID

import msgspec

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_all, fetch_optional

ChallengeMetric = Literal["volume", "workouts", "sets", "distance", "duration"]

ROOM_PREFIX = "challenge:"


def challenge_room(challenge_id: UUID) -> str:
    return f"{ROOM_PREFIX}{challenge_id}"


class ChallengeRef(Record):
    id: UUID
    room: str


class Challenge(ChallengeRef):
    name: str
    metric: ChallengeMetric
    first: date = msgspec.field(name="from")
    last: date = msgspec.field(name="to")
    group_id: UUID | None
    created_by: UUID | None
    created_at: datetime
    freezes_at: datetime
    frozen: bool


class ListedChallenge(Challenge):
    joined: bool


_COLUMNS = f"""
    id, '{ROOM_PREFIX}' || id AS room, name, metric, first_day AS "from", last_day AS "to",
    group_id, created_by, created_at, freezes_at, frozen
"""


def no_such_challenge() -> Refusal:
    return Refusal("not_found", "No such challenge.", "challengeId")


async def find(db: Connection, challenge_id: UUID) -> Challenge | None:
    sql = f"SELECT {_COLUMNS} FROM challenges WHERE id = $1"
    return await fetch_optional(db, Challenge, sql, challenge_id)


async def get(db: Connection, challenge_id: UUID) -> Challenge:
    if challenge := await find(db, challenge_id):
        return challenge
    raise no_such_challenge()


async def newest(
    db: Connection,
    group_id: UUID | None,
    joined: bool | None,
    frozen: bool | None,
    before: tuple[datetime, UUID] | None,
    limit: int,
) -> list[ListedChallenge]:
    """The conditions spare the policy its look-ups for the rows that they rule out."""
    sql = f"""
        WITH own AS (SELECT ARRAY(SELECT challenge_id FROM challenge_entries))
        SELECT {_COLUMNS}, id = ANY ((TABLE own)::uuid[]) AS joined FROM challenges
        WHERE tenant_id = (SELECT caller_tenant())
            AND (group_id IS NULL OR group_id = ANY ((SELECT my_groups())::uuid[]))
            AND ($1::uuid IS NULL OR group_id = $1)
            AND ($2::boolean IS NULL OR (id = ANY ((TABLE own)::uuid[])) = $2)
            AND ($3::boolean IS NULL OR frozen = $3)
            AND (created_at, id) < (coalesce($4::timestamptz, 'infinity'), $5::uuid)
        ORDER BY created_at DESC, id DESC LIMIT $6
    """
    position = before or (None, None)
    return await fetch_all(db, ListedChallenge, sql, group_id, joined, frozen, *position, limit)


async def author_of_name(db: Connection, challenge_id: UUID) -> UUID | None:
    sql = "SELECT named_by FROM challenges WHERE id = $1"
    author_id: UUID | None = await db.fetchval(sql, challenge_id)
    return author_id


async def is_member(db: Connection, challenge_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT in_challenge($1)", challenge_id))


async def count_joined(db: Connection) -> int:
    """Of the caller's, those that are not frozen."""
    sql = "SELECT count(*) FROM challenge_entries WHERE user_id = caller() AND NOT frozen"
    return int(await db.fetchval(sql))


async def is_administered(db: Connection, challenge_id: UUID) -> bool:
    return bool(await db.fetchval("SELECT administers_challenge($1)", challenge_id))
