"""Coaches and their athletes."""
