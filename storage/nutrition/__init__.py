"""Meals and aerobics records."""
