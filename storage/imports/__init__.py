"""Workouts that come from a file."""
