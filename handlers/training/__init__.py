"""Exercises, plans, workouts and their review."""
