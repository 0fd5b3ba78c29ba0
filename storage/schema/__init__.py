"""What the database should hold, and how it gets there while nodes serve."""
