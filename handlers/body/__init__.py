"""Measurements of the body: weight, fat and girths."""
