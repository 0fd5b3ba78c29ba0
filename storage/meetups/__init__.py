"""Meetups, the places at them, and calendar links."""
