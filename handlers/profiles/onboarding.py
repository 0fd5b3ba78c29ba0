"""How far a new user has come."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import get_args
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import event, read, write
from handlers.core.fields import Payload, WritePayload
from rooms.names import user_room
from storage.profiles import onboarding
from storage.profiles.onboarding import Step
from storage.records import Record

STEPS: tuple[Step, ...] = get_args(Step)


class Onboarding(Record):
    steps: dict[Step, bool]
    # The first that is not done, or None when all are.
    next_step: Step | None
    complete: bool


class OnboardingNews(Record):
    onboarding: Onboarding


CHANGED = event("onboarding:changed", OnboardingNews, "A step is done, or open again.")


@asynccontextmanager
async def announcing_steps(work: Work, user_id: UUID) -> AsyncIterator[None]:
    """Tells the user's devices if the block changes which steps are done."""
    await work.lock([user_room(user_id)])
    before = await _status(work, user_id)
    yield
    if (after := await _status(work, user_id)) != before:
        work.announce([user_room(user_id)], CHANGED, OnboardingNews(after))


async def onboarding_status(call: Call) -> Onboarding:
    return await _status(call, call.user_id)


async def _status(work: Work, user_id: UUID) -> Onboarding:
    done, _ = await onboarding.status(work.db, user_id)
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
    async with announcing_steps(call, call.user_id):
        await onboarding.complete(call.db, [request.step])
    return await onboarding_status(call)


@write("onboarding:reset")
async def reset_onboarding(call: Call, request: WritePayload) -> Onboarding:
    """Mark every step as not done. The profile, picture, preferences and location stay."""
    async with announcing_steps(call, call.user_id):
        await onboarding.reset(call.db)
    return await onboarding_status(call)
