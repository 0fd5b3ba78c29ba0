"""Measurements of the body."""
