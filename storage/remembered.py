"""Results kept by clientId, so that a repeated write has no second effect."""

from collections.abc import Collection
from uuid import UUID

from storage.errors import Refusal
from storage.postgres import Connection


async def recall(db: Connection, client_id: str, fingerprint: bytes) -> str | None:
    """The first result as JSON, or None if the id is new. The caller holds their own room."""
    row = await db.fetchrow(
        """
        SELECT answer.refusal, answer.result FROM remembered_results m, repeated(m, $2) answer
        WHERE m.user_id = caller() AND m.client_id = $1
        """,
        client_id,
        fingerprint,
    )
    if row is None:
        return None
    if row["refusal"]:
        raise Refusal.from_sql(row["refusal"])
    return str(row["result"])


async def remember(
    db: Connection,
    client_id: str,
    fingerprint: bytes,
    result: str,
    quotes: Collection[UUID],
    subject: UUID | None,
) -> None:
    await db.execute(
        """
        INSERT INTO remembered_results (user_id, client_id, fingerprint, result, quotes, subject)
        VALUES (caller(), $1, $2, $3, $4, $5)
        """,
        client_id,
        fingerprint,
        result,
        quotes,
        subject,
    )
