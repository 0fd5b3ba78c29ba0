"""Administering tenants: their settings, organisations, members and invitations."""
