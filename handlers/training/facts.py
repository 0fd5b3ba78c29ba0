"""What training tells the features above it.

Each comes in a call of the athlete's, which holds their room, unless it says otherwise. A set in a
shared commit brings no fact: storage/training/audiences.sql is the way to hear of it.
"""

from uuid import UUID

from handlers.core.facts import Fact
from storage.training.cheers import Cheer
from storage.training.sets import Set
from storage.training.workouts import Rest, Workout


class WorkoutChanged(Fact, frozen=True):
    """A start has no `before`, and a deletion no `after`. Imports and saves have no start."""

    before: Workout | None
    after: Workout | None


class SetLogged(Fact, frozen=True):
    """By workout:log, and only where an audience of the workout needs a handler."""

    set: Set


class SetEdited(Fact, frozen=True):
    """A merge of exercises brings this and `Replanned` only for workouts with an audience."""

    set: Set


class SetDeleted(Fact, frozen=True):
    workout_id: UUID
    set_id: UUID


class HistoryChanged(Fact, frozen=True):
    """Stored sets, their dates or their exercises have changed, in any of the user's workouts."""

    user_id: UUID


class RestChanged(Fact, frozen=True):
    workout_id: UUID
    rest: Rest | None


class Replanned(Fact, frozen=True):
    """What is planned or suggested for a workout has changed. The call may be a coach's."""

    workout_id: UUID


class Cheered(Fact, frozen=True):
    """In the call of whoever cheered."""

    cheer: Cheer
    athlete_id: UUID
    hidden_from: list[UUID]


class SharingEnded(Fact, frozen=True):
    """Text that breaks a rule has made the workout private, and closed it to its audiences."""

    workout_id: UUID
