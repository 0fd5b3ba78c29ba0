"""Meals and aerobics records."""

from storage.declare import MEMBERS, Section, erase, export, export_with_tenant

export("meals", "aerobics")
export_with_tenant(Section("aerobics", f"user_id {MEMBERS}"))

erase(first=[f"DELETE FROM {table} WHERE user_id = $1" for table in ("meals", "aerobics")])
