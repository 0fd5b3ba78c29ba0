"""Counts of queries and rows, which do not depend on the machine."""

import asyncio
from uuid import UUID, uuid4

from handlers.chat.conversations import ListConversations, list_conversations
from handlers.chat.messages import GetHistory, get_history
from handlers.core.call import Caller
from handlers.core.transactions import read_as

ROWS_READ = """
    SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'messages'
"""


async def test_the_list_is_one_query(world, services):
    a, b, _ = await world.pair()
    await world.sql(
        "INSERT INTO conversations (user_a, user_b) SELECT $1, $2 FROM generate_series(1, 80)",
        a.id,
        b.id,
    )

    async def count_queries(call):
        queries = []
        with call.db.query_logger(queries.append):
            page = await list_conversations(call, ListConversations(limit=100))
            await asyncio.sleep(0)  # The logger is called in the next turn.
        return len(page.conversations), len(queries)

    assert await read_as(services, Caller(UUID(a.id), uuid4()), count_queries) == (81, 1)


async def test_page_1000_of_a_history_reads_as_many_rows_as_page_1(world, services):
    a, _, conversation = await world.pair()
    await world.sql(
        """
        WITH counted AS (UPDATE conversations SET last_number = 10100 WHERE id = $1)
        INSERT INTO messages (conversation_id, number, sender_id, body, client_id, sent_at)
        SELECT $1, number, $2, 'hi', number, now() FROM generate_series(1, 10100) number
        """,
        conversation,
        a.id,
    )

    async def rows_read(call):
        counts = []
        for before in (None, 10101 - 999 * 10):
            start = await call.db.fetchval(ROWS_READ)
            await get_history(call, GetHistory(UUID(conversation), before, limit=10))
            counts.append(await call.db.fetchval(ROWS_READ) - start)
        return counts

    assert await read_as(services, Caller(UUID(a.id), uuid4()), rows_read) == [11, 11]
