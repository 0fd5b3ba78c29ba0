"""Bringing history from other apps, and from Spotter's own export."""
