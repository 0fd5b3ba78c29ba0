"""SQL for profiles, preferences, locations and onboarding."""
