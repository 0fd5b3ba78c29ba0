"""Gyms, checking in, and the gym floor."""
