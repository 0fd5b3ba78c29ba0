"""SQL for exercises and workouts."""
