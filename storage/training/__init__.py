"""SQL for exercises, plans, workouts and their review."""
