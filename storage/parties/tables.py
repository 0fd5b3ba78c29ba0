"""Parties, and who is in them. Their sets are training's."""

from storage.declare import Section, erase, export, name_rooms

export(
    Section(
        "parties",
        "id IN (SELECT party_id FROM party_people WHERE user_id = $1 AND status = 'joined')",
        "id, host_id = $1 AS is_own, group_id, meetup_id, template_id, started_at, ended_at",
    ),
    Section(
        "party_people",
        columns="party_id, status, joined_at, name, workout_id, set_count, volume_kg, finished_at",
    ),
)

erase(tell=["SELECT 'party:' || party_id FROM party_people WHERE user_id = $1 AND place > 0"])

name_rooms("SELECT 'party:' || id FROM parties")
