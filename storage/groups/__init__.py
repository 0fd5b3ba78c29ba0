"""SQL for groups and their members."""
