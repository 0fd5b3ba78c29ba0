"""Training's part of bootstrap."""

from handlers.core.call import Call
from handlers.training.athletes import AboutAthlete
from handlers.training.plan import get_plan
from handlers.training.plates import GetPlates, get_plates
from storage.records import Record
from storage.training import workouts
from storage.training.plans import Plan
from storage.training.racks import Rack
from storage.training.workouts import Workout

MAX_OPEN = 20


class WorkoutSnapshot(Record):
    plan: Plan | None
    # The user's unfinished workouts, newest first. Join a room to get its sets.
    open: list[Workout]
    plates: Rack


async def workout_snapshot(call: Call) -> WorkoutSnapshot:
    active = await get_plan(call, AboutAthlete())
    unfinished = await workouts.unfinished(call.db, [call.user_id], MAX_OPEN)
    return WorkoutSnapshot(active.plan, unfinished, await get_plates(call, GetPlates()))
