"""Groups: who is in them, and who runs them. Their messages are chat's."""
