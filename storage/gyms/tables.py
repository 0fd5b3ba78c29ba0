"""Gyms and check-ins."""

from storage.declare import (
    IMPERSONAL,
    Section,
    export,
    export_with_tenant,
    leave_out,
    name_rooms,
)

export(Section("check_ins", columns="gym_id, visible, checked_in_at, expires_at"))
export_with_tenant(Section("gyms", "tenant_id = $1"))
leave_out(IMPERSONAL, "gyms")

name_rooms("SELECT 'gym:' || id FROM gyms")
