"""Parties: people who train together, live."""
