"""The location grid and nearby search."""
