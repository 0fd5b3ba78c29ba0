"""Swipes, matches and the deck."""

from storage.declare import COPY, Section, erase, export, leave_out

_EITHER = "$1 IN (user_a, user_b)"

export(
    "swipes",
    # Not why it ended, since that would show who has blocked them.
    Section(
        "matches",
        _EITHER,
        "id, CASE user_a WHEN $1 THEN user_b ELSE user_a END AS partner_id, created_at, ended_at",
    ),
)
leave_out(COPY, "deck_entries")

erase(tell=[f"SELECT 'user:' || unnest(ARRAY[user_a, user_b]) FROM matches WHERE {_EITHER}"])
