"""Backing the database up with pg_dump, and loading such a backup."""
