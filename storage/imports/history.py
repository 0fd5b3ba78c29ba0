"""A history as a file holds it: without ids, and with exercises by name."""

from datetime import date, datetime
from typing import Literal

from msgspec import Struct

from storage.training.exercises import Equipment, Measure, Muscle
from storage.training.sets import SetKind
from storage.training.workouts import Category

Source = Literal["strong", "hevy", "fitnotes", "spotter"]


class FileExercise(Struct, frozen=True):
    """Other apps give only the name. The rest is then inferred, for a new personal exercise."""

    name: str
    measure: Measure
    equipment: Equipment = "other"
    muscles: tuple[Muscle, ...] = ()
    personal: bool = False


class FileSet(Struct, omit_defaults=True, gc=False):
    # A position in the file's list of exercises.
    exercise: int
    kind: SetKind
    number: int = 0
    reps: int | None = None
    weight_kg: float | None = None
    weight_lb: float | None = None
    distance_m: float | None = None
    duration_s: float | None = None
    calories: float | None = None
    rpe: float | None = None
    notes: str | None = None
    superset_group: int | None = None
    # None stands for the workout's start.
    completed_at: datetime | None = None


class FileWorkout(Struct, omit_defaults=True, gc=False):
    started_at: datetime
    # None if it was still going on.
    finished_at: datetime | None
    tz: str
    local_date: date
    category: Category
    sets: list[FileSet]
    name: str | None = None
    notes: str | None = None
    training_load: int | None = None
    perceived_exertion: float | None = None
