"""SQL for who is online."""
