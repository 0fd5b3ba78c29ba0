"""The core's own tables."""

from storage.declare import (
    BOOKKEEPING,
    COPY,
    IMPERSONAL,
    Section,
    after_restore,
    erase,
    expire,
    export,
    leave_out,
    name_rooms,
)
from storage.guests import LAPSE
from storage.room_log import RETENTION

export(Section("audit_log", "$1 IN (actor_id, target_id)", "id, action, actor_role, created_at"))
leave_out(COPY, "room_events", "remembered_results", "pgqueuer", "pgqueuer_log")
leave_out(BOOKKEEPING, "rooms", "room_guests", "deleted_training")
leave_out(IMPERSONAL, "schema_migrations", "schema_definitions", "node_leases", "node_formats")
leave_out(IMPERSONAL, "pgqueuer_schedules", "pgqueuer_statistics")

erase(
    tell=["SELECT room FROM room_events WHERE $1 = ANY (quotes)"],
    rooms=["SELECT 'user:' || $1::uuid"],
    first=["DELETE FROM remembered_results WHERE user_id = $1"],
)

expire("room_events", f"created_at < now() - interval '{RETENTION.total_seconds()} seconds'")
expire("remembered_results", "created_at < now() - interval '30 days'")
# Nodes of format 1 renew nobody.
expire("room_guests", f"format_version() > 1 AND seen_at < now() - interval '{LAPSE.days} days'")
expire("pgqueuer", "status = 'failed' AND updated < now() - interval '30 days'")
expire(
    "pgqueuer_log",
    """
    created < now() - interval '1 day'
    AND NOT EXISTS (SELECT FROM pgqueuer job WHERE job.id = job_id)
    """,
)

leave_out(IMPERSONAL, "primary_state")
name_rooms("SELECT 'user:' || id FROM users")
after_restore("DELETE FROM room_events", "DELETE FROM room_guests")
