"""What people can do with their own data: take it with them, and have it erased."""
