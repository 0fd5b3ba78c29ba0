"""Exercises and live workouts."""
