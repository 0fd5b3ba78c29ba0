"""Gathers what the rules of progression go by, and has them advise on each planned exercise."""

from collections import Counter
from collections.abc import Hashable, Sequence
from datetime import date, datetime
from functools import cache
from uuid import UUID

from handlers.core.call import Call
from handlers.training.attempts import attempts_at, line_of
from handlers.training.plates import USUAL
from handlers.training.progression import Adviser, harder
from handlers.training.scale import Scale, barbell_of
from storage.training import racks, suggestions
from storage.training.plans import PlannedExercise
from storage.training.racks import Unit
from storage.training.suggestions import GuidedExercise, Maximum, Outing, WorkingSet
from storage.training.targets import SuggestedSet, Suggestion, Target, reps_of
from storage.training.workouts import Workout

# Workouts with an exercise that are read: enough for a row of misses, and for a break to fade.
RECENT = 4
# As far back as they are read where others have come between, such as a light day.
FURTHEST = 30


async def suggest(
    call: Call, planned: Sequence[PlannedExercise], position: tuple[datetime, UUID], today: date
) -> list[Suggestion]:
    """By the caller's workouts before this start and id."""
    if not planned:
        return []
    exercise_ids = {each.exercise_id for each in planned}
    lifts = {lift.exercise_id: lift for lift in await suggestions.lifts(call.db, exercise_ids)}
    history = await _history(call, call.user_id, planned, position)
    maxima = await _maxima(call, call.user_id, planned, position[0])
    own = await racks.find(call.db, call.user_id)
    barbell = cache(lambda unit: barbell_of(own or USUAL[unit]))
    ranks: Counter[Hashable] = Counter()
    advice = []
    for each in planned:
        lift, outings, line = lifts[each.exercise_id], history[each.exercise_id], line_of(each)
        rack = own or USUAL[_unit_in_use(each, outings)]
        step_kg = each.progression.step_kg if each.progression else 0
        scale = Scale(rack, barbell(rack.unit), lift, step_kg)
        attempts = attempts_at(line, ranks[line], outings, harder(lift))
        ranks[line] += 1
        best = [one for one in maxima if one.exercise_id == each.exercise_id]
        advice.append(Adviser(each, lift, scale, today, outings, attempts, best).suggest())
    return advice


async def suggest_next(
    call: Call,
    workout: Workout,
    exercise: GuidedExercise,
    done: Sequence[WorkingSet],
    targets: list[Target],
) -> Suggestion:
    """For targets that are set during a workout. No step of progression is added to them."""
    athlete, exercise_id, today = workout.user_id, exercise.exercise_id, workout.local_date
    coming = PlannedExercise(exercise_id, reps_of(targets), targets=targets)
    [lift] = await suggestions.lifts(call.db, [exercise_id])
    position = workout.started_at, workout.id
    outings = (await _history(call, athlete, [coming], position))[exercise_id]
    maxima = await _maxima(call, athlete, [coming], workout.started_at)
    # A target without a weight goes on from today's. A percentage goes by earlier workouts alone.
    if not maxima and (so_far := _todays_weight(exercise, done)):
        outings = [Outing(exercise_id, today, [], [so_far]), *outings]
    rack = await racks.find(call.db, athlete) or USUAL[_unit_in_use(coming, outings)]
    step_kg = exercise.progression.step_kg if exercise.progression else 0
    scale = Scale(rack, barbell_of(rack), lift, step_kg)
    return Adviser(coming, lift, scale, today, outings, [], maxima).suggest()


def _todays_weight(exercise: GuidedExercise, done: Sequence[WorkingSet]) -> WorkingSet | None:
    """The last set that was lifted, or else the first that was suggested."""
    known: list[WorkingSet | SuggestedSet] = [*reversed(done), *exercise.suggested]
    for each in known:
        if each.weight_kg is not None and each.reps != 0:
            return WorkingSet(each.reps, each.weight_kg, each.weight_lb, None, None, None, 0)
    return None


async def _history(
    call: Call, user_id: UUID, planned: Sequence[PlannedExercise], position: tuple[datetime, UUID]
) -> dict[UUID, list[Outing]]:
    async def read(exercise_ids: set[UUID], limit: int) -> dict[UUID, list[Outing]]:
        found: dict[UUID, list[Outing]] = {each: [] for each in exercise_ids}
        for outing in await suggestions.outings(call.db, user_id, exercise_ids, position, limit):
            found[outing.exercise_id].append(outing)
        return found

    history = await read({each.exercise_id for each in planned}, RECENT)
    interrupted = {
        each.exercise_id
        for each in planned
        if len(recent := history[each.exercise_id]) == RECENT
        and len(attempts_at(line_of(each), 0, recent, 1)) < (RECENT - 1 if each.progression else 1)
    }
    if interrupted:
        history |= await read(interrupted, FURTHEST)
    return {key: [each for each in outings if each.sets] for key, outings in history.items()}


async def _maxima(
    call: Call, user_id: UUID, planned: Sequence[PlannedExercise], at: datetime
) -> list[Maximum]:
    wanted = {
        each.exercise_id
        for each in planned
        if any(target.percent_of_max for target in each.each_target())
    }
    return await suggestions.maxima(call.db, user_id, wanted, at) if wanted else []


def _unit_in_use(exercise: PlannedExercise, outings: Sequence[Outing]) -> Unit:
    """For an athlete who has not set their plates: that of the last weight typed."""
    lifted = [each for outing in outings for each in outing.sets]
    weights: list[WorkingSet | Target] = [*lifted, *exercise.each_target()]
    return next(("lb" if each.weight_lb else "kg" for each in weights if each.weight_kg), "kg")
