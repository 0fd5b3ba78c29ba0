"""What every ordinary write does first and last, each in one round trip."""

from collections import Counter
from collections.abc import Collection, Sequence

from storage.errors import Refusal
from storage.postgres import Connection
from storage.remembered import FirstResult
from storage.room_log import Announcement, Event, lock_rank


def opening(client_id: str) -> str:
    """Takes the caller's room, and gives a row if the clientId is used or its user inactive.

    It travels with BEGIN, where nothing can be bound, so the id is spelled in hexadecimal.
    """
    spelled = client_id.encode().hex()
    return f"SELECT FROM open_write(convert_from(decode('{spelled}', 'hex'), 'UTF8'))"


async def close(
    db: Connection, results: Collection[FirstResult], announcements: Sequence[Announcement]
) -> list[Event]:
    """COMMIT follows by itself: to travel with it, users' text would have to be spelled in SQL."""
    by_room = sorted(enumerate(announcements), key=lambda each: lock_rank(each[1].room))
    counts = list(Counter(told.room for _, told in by_room).values())
    sql = "SELECT close_write($1, $2, $3)"
    seqs = await db.fetchval(sql, list(results), [told for _, told in by_room], counts)
    return [
        Event(told.room, seq, told.name, told.data, told.hidden_from)
        for (_, told), seq in sorted(zip(by_room, seqs, strict=True))
    ]


async def require_active(db: Connection) -> None:
    sql = "SELECT shut_out_refusal() FROM users WHERE id = caller() AND status <> 'active'"
    if refusal := await db.fetchval(sql):
        raise Refusal.from_sql(refusal)
