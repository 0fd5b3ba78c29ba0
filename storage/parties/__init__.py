"""Parties, their members and their invitations."""
