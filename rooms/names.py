"""What rooms are called."""

from uuid import UUID


def user_room(user_id: UUID) -> str:
    return f"user:{user_id}"


def gym_room(gym_id: UUID) -> str:
    return f"gym:{gym_id}"


def group_room(group_id: UUID) -> str:
    return f"group:{group_id}"
