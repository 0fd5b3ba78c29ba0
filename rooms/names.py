"""What rooms are called."""

from uuid import UUID


def user_room(user_id: UUID) -> str:
    return f"user:{user_id}"


def workout_room(workout_id: UUID) -> str:
    return f"workout:{workout_id}"
