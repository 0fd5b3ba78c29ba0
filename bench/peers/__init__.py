"""What a team would build instead, doing the same stored work on the same tables."""
