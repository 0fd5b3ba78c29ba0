"""The diary beside workouts: meals and aerobics records."""
