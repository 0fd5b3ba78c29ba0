"""Meetups: a time and a place, with a waiting list, reminders and a calendar feed."""
