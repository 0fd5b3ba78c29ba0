"""Which partners are online."""
