"""The inbox, switches, and pushes on their way."""

from storage.declare import (
    BOOKKEEPING,
    COPY,
    SECRET,
    after_restore,
    erase,
    expire,
    export,
    leave_out,
)

export("inbox_messages", "notification_settings")
leave_out(SECRET, "push_tokens")
leave_out(COPY, "pushes")
leave_out(BOOKKEEPING, "push_tickets", "collapse_keys")

# Pushes to others name their sender in `data` or in their collapse key.
erase(last=["DELETE FROM pushes WHERE strpos(content::text, $1::uuid::text) > 0"])

expire("pushes", "expires_at < now()")
expire("collapse_keys", "expires_at < now()")
# Expo keeps receipts for a day.
expire("push_tickets", "sent_at < now() - interval '1 day'")

after_restore("DELETE FROM pushes")
