"""SQL for blocks, reports, bans and a tenant's rules."""
