"""Numbered SQL files: the schema."""
