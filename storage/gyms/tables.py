"""Gyms, check-ins and requests for a spot."""

from storage.declare import (
    IMPERSONAL,
    Section,
    expire,
    export,
    export_with_tenant,
    leave_out,
    name_rooms,
)

export(Section("check_ins", columns="gym_id, visible, checked_in_at, expires_at"))
# The other of the two may be hidden, so neither learns more than their own part.
export(
    Section(
        "spot_requests",
        "$1 IN (user_id, claimed_by)",
        """
        id, user_id = $1 AS is_own, CASE WHEN user_id = $1 THEN text END AS text, requested_at,
        expires_at, outcome
        """,
    )
)
export_with_tenant(Section("gyms", "tenant_id = $1"))
leave_out(IMPERSONAL, "gyms")

expire("spot_requests", "told IS NULL AND expires_at < now() - interval '1 hour'")

name_rooms("SELECT 'gym:' || id FROM gyms")
