"""Some weeks of made-up training, so that a demo account has charts and records to beat."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

from msgspec import structs

from storage.catalogue import entries
from storage.errors import Refusal
from storage.postgres import Connection
from storage.training import sets, workouts
from storage.training.workouts import NewWorkout

LIFTS = ("Back Squat", "Bench Press", "Deadlift")
PLATE_STEP_KG = 2.5
# One workout a week, oldest first: its share of the record, and the reps of each lift's sets.
WEEKS = [
    (0.82, (5, 5, 5)),
    (0.85, (6, 5, 5)),
    (0.87, (6, 6, 5)),
    (0.92, (6, 6, 5)),
    (0.85, (5, 5)),
    (0.92, (6, 6, 6)),
    (0.95, (6, 6, 6)),
    (0.97, (5, 5, 5, 4)),
    (1.0, (5, 5, 5, 5)),
]


async def add_history(db: Connection, records_kg: Sequence[float]) -> None:
    """For the transaction's caller. `records_kg` is where each of LIFTS ends up."""
    ids = {exercise.name: exercise.id for exercise in await entries.translated(db)}
    latest = datetime.now(UTC).replace(hour=17, minute=0, second=0, microsecond=0) - timedelta(3)
    for weeks_ago, (share, all_reps) in enumerate(reversed(WEEKS)):
        lifted = [
            (ids[name], round(record * share / PLATE_STEP_KG) * PLATE_STEP_KG, reps)
            for name, record in zip(LIFTS, records_kg, strict=True)
            for reps in all_reps
        ]
        await _add_workout(db, latest - timedelta(weeks=weeks_ago), lifted)


async def _add_workout(
    db: Connection, start: datetime, lifted: Sequence[tuple[UUID, float, int]]
) -> None:
    new = NewWorkout(
        id=uuid4(),
        name="Full body (demo)",
        notes=None,
        category="strength",
        visibility="private",
        started_at=start,
        tz="UTC",
        local_date=start.date(),
        went_live=False,
        split_id=None,
        template_id=None,
        planned=[],
    )
    await workouts.insert(db, new)
    payloads = [
        {
            "workoutId": new.id,
            "exerciseId": exercise_id,
            "weightKg": weight_kg,
            "reps": reps,
            "completedAt": start + timedelta(minutes=4 * place),
        }
        for place, (exercise_id, weight_kg, reps) in enumerate(lifted, 1)
    ]
    for outcome in await sets.log_many(db, payloads):
        if isinstance(outcome, Refusal):
            raise outcome
    stored = await workouts.get(db, new.id)
    await workouts.update(db, structs.replace(stored, finished_at=start + timedelta(hours=1)))
