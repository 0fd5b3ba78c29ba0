"""Conversations, messages, and what people were told of them."""

from storage.declare import BOOKKEEPING, IMPERSONAL, Section, erase, export, leave_out

_THEIRS = "conversations WHERE $1 IN (user_a, user_b)"

export(
    Section(
        "conversations",
        "$1 IN (user_a, user_b)",
        """
        id, match_id, CASE user_a WHEN $1 THEN user_b ELSE user_a END AS partner_id, created_at,
        expires_at, closed_at
        """,
    ),
    # Of a closed conversation, only what they wrote: the rest is no longer theirs to read.
    Section(
        "messages",
        f"""
        conversation_id IN (SELECT id FROM {_THEIRS}) AND (
            sender_id = $1
            OR (SELECT closed_at IS NULL FROM conversations c WHERE c.id = conversation_id)
        ) ORDER BY conversation_id, number
        """,
        "id, conversation_id, number, sender_id, body, sent_at",
    ),
)
leave_out(BOOKKEEPING, "pushed_messages", "digests")
leave_out(IMPERSONAL, "unread_push_sweep")

erase(
    tell=[f"SELECT 'user:' || unnest(ARRAY[user_a, user_b]) FROM {_THEIRS}"],
    # Format 1 put the partner's name into a match's push, and not their id.
    last=[
        f"""
        DELETE FROM pushes
        WHERE content -> 'data' ->> 'conversationId' IN (SELECT id::text FROM {_THEIRS})
        """
    ],
)
