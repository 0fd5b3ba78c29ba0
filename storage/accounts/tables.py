"""Users, and their ways of signing in."""

from storage.declare import (
    MEMBERS,
    SECRET,
    Section,
    after_restore,
    erase,
    expire,
    export,
    export_with_tenant,
    leave_out,
)

export(
    Section("users", "id = $1"),
    Section("identities", columns="provider, subject, created_at"),
    Section(
        "logins",
        columns="id, method, device, in_browser, created_at, refreshed_at, ended_at, end_reason",
    ),
)
export_with_tenant(
    Section(
        "users",
        f"id {MEMBERS}",
        """
        id, username, (SELECT name FROM profiles WHERE user_id = id) AS name, role, status,
        created_at
        """,
    )
)
leave_out(SECRET, "passwords", "links", "sign_in_codes")

erase(last=["DELETE FROM sign_in_codes WHERE email = (SELECT email FROM users WHERE id = $1)"])

# Kept for a day, so that a node that missed the end can still tell its socket the reason. It has no
# index: keeping one up at every refresh would cost more than reading the table.
expire("logins", "least(ended_at, expires_at) < now() - interval '1 day'")
# Kept so that opening an old link says what became of it.
expire("links", "expires_at < now() - interval '30 days'")
expire("sign_in_codes", "expires_at <= now()")

# They may have been used since.
after_restore("DELETE FROM links WHERE used_at IS NULL", "DELETE FROM sign_in_codes")
