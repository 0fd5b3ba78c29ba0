"""Conversations between partners."""
