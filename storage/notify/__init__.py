"""The inbox, notification settings, pushes and clean-up."""
