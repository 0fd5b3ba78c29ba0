"""Gyms and check-ins."""

from storage.declare import (
    IMPERSONAL,
    Section,
    after_restore,
    export,
    export_with_tenant,
    leave_out,
)

export(Section("check_ins", columns="gym_id, visible, checked_in_at, expires_at"))
export_with_tenant(Section("gyms", "tenant_id = $1"))
leave_out(IMPERSONAL, "gyms")

# A phone may know a position in a room that had no row yet.
after_restore("INSERT INTO rooms (name) SELECT 'gym:' || id FROM gyms ON CONFLICT DO NOTHING")
