"""SQL for profiles, swipes and matches."""
