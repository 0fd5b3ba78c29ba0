"""Postgres and Redis: connections, and the SQL of each feature."""
