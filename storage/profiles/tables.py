"""Profiles, preferences and locations."""

from storage.declare import BOOKKEEPING, export, leave_out

export("profiles", "preferences", "age_ranges", "locations")
leave_out(BOOKKEEPING, "location_changes")
