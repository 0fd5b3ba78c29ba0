"""Tenants, organisations and invitations."""

from storage.declare import (
    IMPERSONAL,
    Section,
    after_restore,
    expire,
    export,
    export_with_tenant,
    leave_out,
)

export(
    Section("tenants", "id = (SELECT tenant_id FROM users WHERE id = $1)", "id, subdomain, name"),
    Section(
        "invitations",
        "email = (SELECT email FROM users WHERE id = $1 AND email_verified_at IS NOT NULL)",
        "id, tenant_id, email, role, created_at, expires_at",
    ),
)
export_with_tenant(Section("tenants", "id = $1", "id, subdomain, name, branding, created_at"))
leave_out(IMPERSONAL, "organisations")

expire("invitations", "expires_at <= now()")

# They may have been used or withdrawn since.
after_restore("DELETE FROM invitations")
