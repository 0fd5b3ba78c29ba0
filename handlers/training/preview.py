"""What a workout would suggest, for a phone that will have no signal when it starts."""

from collections.abc import Sequence
from uuid import UUID

from msgspec.structs import asdict

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import Payload, check_time_zone
from handlers.training.athletes import now, today
from handlers.training.suggesting import suggest
from storage.errors import Refusal
from storage.records import Record
from storage.training import plans, templates
from storage.training.plans import PlannedExercise
from storage.training.suggestions import GuidedExercise


class PreviewWorkout(Payload):
    split_id: UUID | None = None
    template_id: UUID | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        check_time_zone(self.tz)
        if (self.split_id is None) == (self.template_id is None):
            raise Refusal("invalid", "Give either splitId or templateId.", "templateId")


class Preview(Record):
    planned: list[GuidedExercise]


@read("workout:preview")
async def preview_workout(call: Call, request: PreviewWorkout) -> Preview:
    """The `planned` that `workout:start` would give now. Nothing is started."""
    planned, day = await _exercises(call, request), await today(call, call.user_id, request.tz)
    advice = await suggest(call, planned, (now(), UUID(int=0)), day)
    return Preview(
        [
            GuidedExercise(
                **asdict(each.as_planned()),
                suggested=suggestion.suggested,
                reason=suggestion.reason,
            )
            for each, suggestion in zip(planned, advice, strict=True)
        ]
    )


async def _exercises(call: Call, request: PreviewWorkout) -> Sequence[PlannedExercise]:
    if request.template_id:
        if template := await templates.find(call.db, request.template_id):
            return template.exercises
        raise Refusal("not_found", "No such template.", "templateId")
    if split := request.split_id and await plans.own_split(call.db, request.split_id):
        return split.exercises
    raise Refusal("not_found", "No such split.", "splitId")
