"""Coachings, and offers of one."""

from storage.declare import MEMBERS, Section, erase, export, export_with_tenant

_TABLES = "coaching", "coaching_offers"
_EITHER = "$1 IN (coach_id, athlete_id)"

export(*(Section(table, _EITHER) for table in _TABLES))
export_with_tenant(Section("coaching", f"coach_id {MEMBERS} AND athlete_id {MEMBERS}"))

erase(
    tell=[
        f"SELECT 'user:' || unnest(ARRAY[coach_id, athlete_id]) FROM {table} WHERE {_EITHER}"
        for table in _TABLES
    ]
)
