"""Conversations, messages, and what people were told of them."""

from storage.declare import BOOKKEEPING, IMPERSONAL, Section, erase, expire, export, leave_out

_THEIRS = "conversations WHERE $1 IN (user_a, user_b)"
# Also those that they have left.
_EVER_IN = f"SELECT id FROM {_THEIRS} UNION SELECT group_id FROM group_members WHERE user_id = $1"
_WRITTEN = f"messages WHERE conversation_id IN ({_EVER_IN}) AND sender_id = $1"

export(
    Section(
        "conversations",
        "$1 IN (user_a, user_b)",
        """
        id, match_id, CASE user_a WHEN $1 THEN user_b ELSE user_a END AS partner_id, created_at,
        expires_at, closed_at
        """,
    ),
    # Of a closed conversation or a group that they have left, only what they wrote: the rest is no
    # longer theirs to read.
    Section(
        "messages",
        f"""
        conversation_id IN ({_EVER_IN}) AND (
            sender_id = $1
            OR conversation_id IN (SELECT id FROM {_THEIRS} AND closed_at IS NULL)
            OR number > (
                SELECT sees_after FROM group_members
                WHERE (user_id, group_id) = ($1, conversation_id) AND left_at IS NULL
            ) AND sender_id NOT IN (
                SELECT blocked_id FROM blocks WHERE user_id = $1
                UNION ALL SELECT user_id FROM blocks WHERE blocked_id = $1
            )
        ) ORDER BY conversation_id, number
        """,
        "id, conversation_id, number, sender_id, body, sent_at",
    ),
    Section(
        "message_details",
        f"(conversation_id, number) IN (SELECT conversation_id, number FROM {_WRITTEN})",
    ),
    Section("attachments", columns="id, width, height, bytes, conversation_id, number, created_at"),
    "reactions",
    "mutes",
)
leave_out(BOOKKEEPING, "pushed_messages", "digests", "reported_attachments")
leave_out(IMPERSONAL, "unread_push_sweep")

erase(
    tell=[f"SELECT 'user:' || unnest(ARRAY[user_a, user_b]) FROM {_THEIRS}"],
    first=[
        f"DELETE FROM {_WRITTEN}",
        f"""
        UPDATE message_details SET mentions = nullif(array_remove(mentions, $1), '{{}}')
        WHERE conversation_id IN ({_EVER_IN}) AND $1 = ANY (mentions)
        """,
    ],
    # Format 1 put the partner's name into a match's push, and not their id.
    last=[
        f"""
        DELETE FROM pushes
        WHERE content -> 'data' ->> 'conversationId' IN (SELECT id::text FROM {_THEIRS})
        """
    ],
)

# Its message may wait in an outbox for as long as a clientId is remembered.
expire("attachments", "number IS NULL AND created_at < now() - interval '30 days'")
