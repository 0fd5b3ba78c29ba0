"""What a user says about themselves, their picture, and onboarding."""
