"""Sets. One at a time, they are written by the SQL function log_set()."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.records import Record

SetKind = Literal["normal", "warmup", "drop", "failure"]


class Set(Record):
    id: UUID
    workout_id: UUID
    exercise_id: UUID
    number: int
    kind: SetKind
    reps: int | None
    weight_kg: float | None
    # As typed, if it was typed in pounds.
    weight_lb: float | None
    distance_m: float | None
    duration_s: float | None
    calories: float | None
    rpe: float | None
    notes: str | None
    superset_group: int | None
    completed_at: datetime
