"""A history as a file holds it: without ids, and with exercises by name."""

from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

from msgspec import Struct

from storage.training.exercises import Equipment, Measure, Muscle
from storage.training.sets import SetKind
from storage.training.workouts import Category

Source = Literal[
    "strong", "hevy", "fitnotes", "fitbod", "liftosaur", "stronglifts", "jefit", "spotter"
]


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
    rir: float | None = None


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


class Outline(NamedTuple):
    """Enough of a workout to know it again in a later export."""

    started_at: datetime
    tz: str
    source: str | None
    name: str | None
    # In whole minutes.
    length: int
    # Its sets, their reps, and its heaviest weight in quarters of a kilogram, which a change of
    # units leaves the same. Not its exercises, since their names follow the app's language.
    work: tuple[int, int, int]
    # What an undo left of an imported workout.
    is_remnant: bool = False

    @classmethod
    def of(cls, source: Source, workout: FileWorkout) -> "Outline":
        length = (workout.finished_at or workout.started_at) - workout.started_at
        heaviest = max((one.weight_kg or 0 for one in workout.sets), default=0)
        work = len(workout.sets), sum(one.reps or 0 for one in workout.sets), round(heaviest * 4)
        minutes = length // timedelta(minutes=1)
        return cls(workout.started_at, workout.tz, source, workout.name, minutes, work)
