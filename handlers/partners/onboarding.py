"""How far a new user has come."""

from typing import get_args

from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Payload, WritePayload
from storage.partners import onboarding
from storage.partners.onboarding import Step
from storage.records import Record

STEPS: tuple[Step, ...] = get_args(Step)


class Onboarding(Record):
    steps: dict[Step, bool]
    # The first that is not done, or None when all are.
    next_step: Step | None
    complete: bool


async def onboarding_status(call: Call) -> Onboarding:
    done, _ = await onboarding.status(call.db)
    next_step = next((step for step in STEPS if step not in done), None)
    return Onboarding({step: step in done for step in STEPS}, next_step, next_step is None)


@read("onboarding:get")
async def get_onboarding(call: Call, request: Payload) -> Onboarding:
    """Which steps are done, and which comes next. Saving a step's data completes it."""
    return await onboarding_status(call)


class CompleteStep(WritePayload):
    step: Step


@write("onboarding:complete")
async def complete_step(call: Call, request: CompleteStep) -> Onboarding:
    """Mark one step as done without saving anything, as when the user skips it."""
    await onboarding.complete(call.db, [request.step])
    return await onboarding_status(call)


@write("onboarding:reset")
async def reset_onboarding(call: Call, request: WritePayload) -> Onboarding:
    """Mark every step as not done. The profile, picture, preferences and location stay."""
    await onboarding.reset(call.db)
    return await onboarding_status(call)
