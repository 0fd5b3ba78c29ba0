"""Terms and refused words."""

from storage.declare import IMPERSONAL, export, leave_out

export("terms_acceptances")
leave_out(IMPERSONAL, "tenant_rules")
