"""Coachings, and offers of one."""

from storage.declare import MEMBERS, Section, erase, export, export_with_tenant, name_rooms

_TABLES = "coaching", "coaching_offers"
_EITHER = "$1 IN (coach_id, athlete_id)"

export(*(Section(table, _EITHER) for table in _TABLES))
export_with_tenant(Section("coaching", f"coach_id {MEMBERS} AND athlete_id {MEMBERS}"))

erase(
    tell=[
        *(
            f"SELECT 'user:' || unnest(ARRAY[coach_id, athlete_id]) FROM {table} WHERE {_EITHER}"
            for table in _TABLES
        ),
        "SELECT 'board:' || coach_id FROM coaching WHERE athlete_id = $1",
    ],
    rooms=["SELECT 'board:' || $1::uuid"],
    first=["DELETE FROM workout_audiences WHERE room = 'board:' || $1::uuid"],
)

name_rooms("SELECT 'board:' || id FROM users WHERE role <> 'athlete'")
