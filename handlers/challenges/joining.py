"""Taking part in a challenge."""

from datetime import UTC, datetime
from uuid import UUID

from handlers.challenges import changes
from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Empty, WritePayload
from handlers.core.limits import Limit
from storage.challenges import challenges
from storage.challenges.challenges import Challenge, ChallengeRef, challenge_room
from storage.errors import Refusal

JOINS = Limit("challenges joined", 300, 3600)
# Of those that are not frozen. Each is counted again after a change of history.
MAX_JOINED = 100


class AboutChallenge(WritePayload):
    challenge_id: UUID


@write("challenge:join")
async def join_challenge(call: Call, request: AboutChallenge) -> ChallengeRef:
    """Take part, which shares the caller's total for all its dates. Again, it changes nothing."""
    challenge = await _hold(call, request.challenge_id)
    if not await challenges.is_member(call.db, challenge.id):
        await JOINS.spend(call.services, call.user_id)
        if challenge.frozen or challenge.freezes_at <= datetime.now(UTC):
            raise Refusal("conflict", "This challenge is over.", "challengeId")
        if await challenges.count_joined(call.db) >= MAX_JOINED:
            message = f"One person takes part in {MAX_JOINED} challenges at most. Leave one first."
            raise Refusal("too_large", message, "challengeId")
        await changes.enter(call, challenge.id)
    return ChallengeRef(challenge.id, challenge.room)


@write("challenge:leave")
async def leave_challenge(call: Call, request: AboutChallenge) -> Empty:
    """Take the caller's total out of the standings, also once they are frozen."""
    challenge = await _hold(call, request.challenge_id)
    await changes.part(call, call.user_id, [challenge.id])
    await call.review_access("left", users=[call.user_id])
    return Empty()


async def _hold(call: Call, challenge_id: UUID) -> Challenge:
    await challenges.get(call.db, challenge_id)  # A stranger gets to hold nothing.
    await call.lock([challenge_room(challenge_id)])
    return await challenges.get(call.db, challenge_id)
