"""Results kept by clientId, so that a repeated write has no second effect."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection


class FirstResult(NamedTuple):
    """Mirrors the SQL type of the same name."""

    client_id: str
    fingerprint: bytes
    result: str
    quotes: list[UUID]
    subject: UUID | None

    def repeat(self, fingerprint: bytes) -> str:
        return _unless_refused(_answer(fingerprint, self.fingerprint, self.result))


class Repeat(NamedTuple):
    operation: str
    user_id: UUID
    client_id: str | None
    fingerprint: bytes | None


async def recall(db: Connection, client_id: str, fingerprint: bytes) -> str | None:
    """The first result as JSON, or None if the id is new. The caller holds their own room."""
    sql = """
        SELECT fingerprint, result FROM remembered_results
        WHERE user_id = caller() AND client_id = $1
    """
    row = await db.fetchrow(sql, client_id)
    return None if row is None else _unless_refused(_answer(fingerprint, *row))


async def first_results(db: Connection, repeats: Sequence[Repeat]) -> list[str | Refusal]:
    """For hot calls whose clientIds have been used. It needs the owner's rights."""
    rows = await db.fetch(
        """
        SELECT m.fingerprint, result_data(asked.operation, m.subject, m.result)
        FROM unnest($1::text[], $2::uuid[], $3::text[])
            WITH ORDINALITY AS asked (operation, user_id, client_id)
        LEFT JOIN LATERAL (
            SELECT * FROM remembered_results
            WHERE user_id = asked.user_id AND client_id = asked.client_id LIMIT 1
        ) m ON true
        ORDER BY ordinality
        """,
        *zip(*(repeat[:3] for repeat in repeats), strict=True),
    )
    return [_answer(repeat.fingerprint, *row) for repeat, row in zip(repeats, rows, strict=True)]


def _answer(asked: bytes | None, first: bytes | None, result: str | None) -> str | Refusal:
    if first not in (None, asked):
        return Refusal(
            "conflict", "This clientId was already used with another payload.", "clientId"
        )
    gone = "This was stored once and has since been deleted."
    return result or Refusal("not_found", gone, "clientId")


def _unless_refused(answer: str | Refusal) -> str:
    if isinstance(answer, Refusal):
        raise answer
    return answer
