"""Blocks, reports and bans."""

from storage.declare import BOOKKEEPING, SIGNED_OUT, Section, erase, expire, export, leave_out

export(
    "blocks", Section("reports", "reporter_id = $1", "id, reported_id, reason, details, created_at")
)
leave_out(SIGNED_OUT, "bans")
leave_out(BOOKKEEPING, "reunions")

erase(tell=["SELECT 'user:' || user_id FROM blocks WHERE blocked_id = $1"])

# By then no room's log has anything from before.
expire("reunions", "at < now() - interval '8 days'")
