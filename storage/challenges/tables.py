"""Challenges, and who has joined them."""

from storage.declare import Section, export, name_rooms

export(
    # Somebody else may have renamed it since they could last see it.
    Section(
        "challenges",
        "$1 IN (created_by, named_by)",
        """
        id, CASE WHEN named_by = $1 THEN name END AS name, metric, first_day, last_day, group_id,
        created_by = $1 AS is_own, created_at
        """,
    ),
    Section(
        "challenge_entries",
        columns="""
        challenge_id, joined_at, (
            SELECT json_build_object(
                'name', name, 'metric', metric, 'from', first_day, 'to', last_day,
                'value', challenge_value(c, challenge_entries)
            ) FROM challenges c WHERE id = challenge_id
        ) AS challenge
        """,
    ),
)

name_rooms("SELECT 'challenge:' || id FROM challenges")
