"""Keeping people safe: blocks, reports, moderation and a tenant's rules."""
