"""The one active plan of splits."""

from collections.abc import Hashable, Iterable
from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Payload, Title, WritePayload
from handlers.training.athletes import AboutAthlete, athlete
from handlers.training.caching import cached
from handlers.training.planned import Earlier, Targets, planned_exercises
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.training import plans, versions
from storage.training.plans import Plan, PlannedExercise

# Removed splits stay, for the workouts that followed them.
MAX_SPLITS_WITH_REMOVED = 10_000


class ActivePlan(Record):
    plan: Plan | None


CHANGED = event("plan:changed", ActivePlan, "The user saved or deleted their plan.")


@read("plan:get")
async def get_plan(call: Call, request: AboutAthlete) -> ActivePlan:
    """The active plan, or null. Cached."""
    user_id = await athlete(call, request.user_id)

    async def load() -> ActivePlan:
        return ActivePlan(await plans.active(call.db, user_id))

    return await cached(call, "plan", user_id, ActivePlan, load)


class SplitDraft(Payload):
    name: Title
    exercises: Targets
    # To rename a split, or to choose a new one's id. Without it, a split is known by its name.
    split_id: UUID | None = None


class SavePlan(WritePayload):
    splits: Annotated[list[SplitDraft], Meta(min_length=1, max_length=50)]
    name: Title | None = None

    def __post_init__(self) -> None:
        _refuse_repeats("splits[{}].name", (split.name for split in self.splits))
        _refuse_repeats("splits[{}].splitId", (split.split_id for split in self.splits))


def _refuse_repeats(field: str, values: Iterable[Hashable]) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value is not None and value in seen:
            raise Refusal("invalid", f"{field.format(index)} comes twice.", field.format(index))
        seen.add(value)


@write("plan:save")
async def save_plan(call: Call, request: SavePlan) -> ActivePlan:
    """Save the whole plan. Splits and their exercises keep their ids, also when they come back."""
    split_ids = await _split_ids(call, request.splits)
    contents = await _contents(call, request.splits, split_ids)
    await plans.reset(call.db, request.name)
    for index, (split, entries) in enumerate(zip(request.splits, contents, strict=True)):
        if not await plans.put_split(call.db, split_ids[index], split.name, index, entries):
            raise Refusal("conflict", "This splitId is taken.", f"splits[{index}].splitId")
    if await plans.count_splits(call.db) > MAX_SPLITS_WITH_REMOVED:
        most = f"{MAX_SPLITS_WITH_REMOVED} splits at most"
        raise Refusal("too_large", f"A user has {most}, counting removed ones.", "splits")
    return await announce(call)


async def _split_ids(call: Call, splits: list[SplitDraft]) -> list[UUID]:
    claimed = {split.split_id for split in splits}
    known: dict[str, UUID] = {}
    for stored in await plans.splits_named(call.db, [split.name for split in splits]):
        if stored.id not in claimed:
            known.setdefault(stored.name, stored.id)
    return [split.split_id or known.get(split.name) or uuid4() for split in splits]


async def _contents(
    call: Call, splits: list[SplitDraft], split_ids: list[UUID]
) -> list[dict[UUID, PlannedExercise]]:
    """Each split's exercises, by the ids of their entries."""
    stored = await plans.stored_entries(call.db, split_ids)
    same = []
    for split, split_id in zip(splits, split_ids, strict=True):
        own = [entry for entry in stored if entry.split_id == split_id]
        current = Earlier(entry for entry in own if entry.is_current).claim(split.exercises)
        same.append(Earlier(e for e in own if not e.is_current).claim(split.exercises, current))
    staying = {entry.id for entries in same for entry in entries if entry}
    # An exercise takes its targets along to another split, as when one is renamed without its id.
    leaving = Earlier(entry for entry in stored if entry.is_current and entry.id not in staying)
    contents = []
    for index, (split, entries) in enumerate(zip(splits, same, strict=True)):
        drafts = split.exercises
        if len({draft.exercise_id for draft in drafts}) < len(drafts):
            await call.require_finished_upgrade("The same exercise twice in a split")
        earlier = leaving.claim(drafts, [e if e and e.is_current else None for e in entries])
        planned = await planned_exercises(call, f"splits[{index}].exercises", drafts, earlier)
        ids = (entry.id if entry else uuid4() for entry in entries)
        contents.append(dict(zip(ids, planned, strict=True)))
    return contents


@write("plan:delete")
async def delete_plan(call: Call, request: WritePayload) -> ActivePlan:
    """Delete the plan. Its workouts stay."""
    return await announce(call) if await plans.deactivate(call.db) else ActivePlan(None)


async def announce(call: Call) -> ActivePlan:
    await versions.advance(call.db, call.user_id)
    active = ActivePlan(await plans.active(call.db, call.user_id))
    call.announce([user_room(call.user_id)], CHANGED, active)
    return active
