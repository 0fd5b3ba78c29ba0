"""What a user has imported."""

from storage.declare import BOOKKEEPING, export, leave_out

export("imports")
leave_out(BOOKKEEPING, "imported_workouts", "imported_exercises")
