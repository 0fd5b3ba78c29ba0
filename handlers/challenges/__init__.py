"""Challenges: standings of a group or a tenant over some days."""
