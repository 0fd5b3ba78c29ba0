"""Who is online."""

from storage.declare import BOOKKEEPING, erase, export, leave_out

export("hidden_presence")
leave_out(BOOKKEEPING, "attendance", "online_users")

erase(last=[f"DELETE FROM {table} WHERE user_id = $1" for table in ("attendance", "online_users")])
