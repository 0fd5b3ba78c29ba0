"""Meals, and what they add up to."""
