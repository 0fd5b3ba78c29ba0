"""What a file has in common with the caller's account: exercises, and workouts already there."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID, uuid4
from zoneinfo import ZoneInfo

from handlers.training.exercise_names import name_key, name_keys, same_name
from storage.imports.history import FileExercise, FileWorkout, Source
from storage.training.exercises import Exercise


def match_exercises(
    source: Source, named: Sequence[FileExercise], known: Sequence[Exercise], user_id: UUID
) -> list[Exercise]:
    """For each exercise of the file: the user's own, else the catalogue's, else a new one.

    Never by likeness: a wrong match would mix two lifts' records.
    """
    own = defaultdict(list)
    for exercise in sorted(known, key=lambda exercise: exercise.deleted):
        if exercise.owner_id:
            own[same_name(exercise.name)].append(exercise)
    catalogue = {key: e for e in known if not e.owner_id for key in name_keys(e)}

    def match(wanted: FileExercise) -> Exercise:
        mine = own[same_name(wanted.name)]
        listed = [found] if (found := catalogue.get(name_key(wanted.name))) else []
        if source == "spotter":
            choices = mine if wanted.personal else listed + mine
            choices = [e for e in choices if e.measure == wanted.measure]
        else:
            choices = [e for e in mine if not e.deleted] + listed + mine
            if wanted.measure == "assisted":
                choices = [e for e in choices if e.measure == "assisted"]
        if choices:
            return choices[0]
        muscles = list(wanted.muscles)
        mine.append(
            Exercise(uuid4(), wanted.name, muscles, wanted.equipment, wanted.measure, [], user_id)
        )
        return mine[-1]

    return [match(wanted) for wanted in named]


class StoredStarts:
    """A workout is already there if one started at the same time. Each stored one matches once.

    For other apps that is the same minute, since spreadsheets drop the seconds. It is also the same
    minute on the clock in another zone, since their files take the zone of the request.
    """

    def __init__(self, source: Source) -> None:
        self._is_exact = source == "spotter"
        self._stored: defaultdict[datetime, list[int]] = defaultdict(list)
        self.count = 0
        self._matched: set[int] = set()

    def add(self, started_at: datetime, tz: str) -> None:
        self.count += 1
        for key in self._keys(started_at, tz):
            self._stored[key].append(self.count)

    def claim(self, workout: FileWorkout) -> bool:
        for key in self._keys(workout.started_at, workout.tz):
            candidates = self._stored.get(key)
            while candidates:
                if (stored := candidates.pop()) not in self._matched:
                    self._matched.add(stored)
                    return True
        return False

    def _keys(self, started_at: datetime, tz: str) -> list[datetime]:
        if self._is_exact:
            return [started_at]
        minute = started_at.replace(second=0, microsecond=0)
        return [minute.astimezone(ZoneInfo(tz)).replace(tzinfo=None), minute]
