"""Making a challenge, and running it."""

from datetime import UTC, date, datetime, time, timedelta
from uuid import UUID, uuid4

import msgspec

from handlers.challenges import changes
from handlers.challenges.joining import AboutChallenge
from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Empty, Title, WritePayload
from handlers.core.limits import Limit
from handlers.groups.ranks import RANKS, require_role
from handlers.rules.words import check_text
from handlers.training.fields import check_date
from rooms.names import group_room
from storage.challenges import challenges
from storage.challenges.challenges import ChallengeMetric, ChallengeRef, challenge_room
from storage.challenges.changes import Outline
from storage.errors import Refusal
from storage.groups import groups

CREATIONS = Limit("new challenges", 200, 24 * 3600)
MAX_DAYS = 5 * 366
# From a date's start in UTC until it is over in every time zone.
LONGEST_DATE = timedelta(hours=36)
# For phones that were offline, and for corrections.
GRACE = timedelta(days=3)


class CreateChallenge(WritePayload):
    name: Title
    metric: ChallengeMetric
    # Local dates, both included.
    first: date = msgspec.field(name="from")
    last: date = msgspec.field(name="to")
    group_id: UUID | None = None
    # The app's own, so that joining can be queued behind this call.
    challenge_id: UUID | None = None

    def __post_init__(self) -> None:
        check_date("from", self.first)
        check_date("to", self.last)
        if self.last < self.first:
            raise Refusal("invalid", "to is before from.", "to")
        if (self.last - self.first).days >= MAX_DAYS:
            raise Refusal("invalid", f"A challenge lasts {MAX_DAYS} days at most.", "to")


@write("challenge:create")
async def create_challenge(call: Call, request: CreateChallenge) -> ChallengeRef:
    """Make a challenge for one of the caller's groups, or for their tenant. It joins nobody."""
    await call.require_finished_upgrade("Making a challenge")
    await CREATIONS.spend(call.services, call.user_id)
    await check_text(call, "name", request.name)
    if group_id := request.group_id:
        await groups.get(call.db, group_id)  # A stranger gets to hold nothing.
        await call.lock([group_room(group_id)])
        require_role((await groups.summary(call.db, group_id)).role, "member")
    challenge_id = request.challenge_id or uuid4()
    # One about the past still gives people time to join.
    ends_at = max(datetime.combine(request.last, time(), UTC) + LONGEST_DATE, datetime.now(UTC))
    outline = Outline(
        request.name, request.metric, request.first, request.last, group_id, ends_at + GRACE
    )
    await changes.create(call, challenge_id, outline)
    return ChallengeRef(challenge_id, challenge_room(challenge_id))


class UpdateChallenge(AboutChallenge):
    name: Title


@write("challenge:update")
async def update_challenge(call: Call, request: UpdateChallenge) -> Empty:
    """Rename a challenge. Its metric and dates stay, since members agreed to share just that."""
    await _hold_as_organiser(call, request.challenge_id)
    await check_text(call, "name", request.name)
    await changes.rename(call, request.challenge_id, request.name)
    return Empty()


@write("challenge:delete")
async def delete_challenge(call: Call, request: AboutChallenge) -> Empty:
    """Delete a challenge with its standings, for everyone."""
    await _hold_as_organiser(call, request.challenge_id)
    await changes.delete(call, request.challenge_id)
    return Empty()


async def _hold_as_organiser(call: Call, challenge_id: UUID) -> None:
    """The caller's room is held, and whatever takes their rights away needs it."""
    if not await challenges.is_administered(call.db, challenge_id):
        challenge = await challenges.get(call.db, challenge_id)
        group_id = challenge.group_id
        role = (await groups.summary(call.db, group_id)).role if group_id else None
        if challenge.created_by != call.user_id and RANKS[role] < RANKS["moderator"]:
            who = "its maker, a moderator of its group or an administrator"
            raise Refusal("forbidden", f"Only {who} can change a challenge.", "challengeId")
    await call.lock([challenge_room(challenge_id)])
