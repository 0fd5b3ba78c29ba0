"""Reaching people who are not on a socket."""
