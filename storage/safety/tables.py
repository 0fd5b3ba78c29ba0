"""Blocks, reports and bans."""

from storage.declare import SIGNED_OUT, Section, erase, export, leave_out

export(
    "blocks", Section("reports", "reporter_id = $1", "id, reported_id, reason, details, created_at")
)
leave_out(SIGNED_OUT, "bans")

erase(tell=["SELECT 'user:' || user_id FROM blocks WHERE blocked_id = $1"])
