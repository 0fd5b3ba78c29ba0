"""Starting, joining and leaving a party."""

from typing import Annotated
from uuid import UUID, uuid4

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import write
from handlers.core.fields import Empty, Time, WritePayload, check_time_zone, plausible_time
from handlers.core.limits import Limit
from handlers.parties import membership, turns
from handlers.parties.holding import hold, hold_as_member, lock_known, require_under_way
from handlers.parties.inviting import Invitees, invite, lock_invitable
from handlers.training import starting
from handlers.training.changes import lock_own, own_name
from handlers.training.fields import RestSeconds
from handlers.training.lending import as_own, borrow
from handlers.training.plates import GetPlates, get_plates
from handlers.training.sharing import check_details, check_sets
from handlers.training.starting import StartWorkout
from handlers.training.targeting import take_plan
from storage.authority import owner_rights
from storage.chat.messages import Shared
from storage.errors import Refusal
from storage.groups import groups
from storage.parties import invitations, members, parties
from storage.parties.parties import Bar, Party, room_of
from storage.records import Record
from storage.training import templates, workouts
from storage.training.templates import Draft, Template

# An outbox can leave several workouts unfinished.
MAX_UNDER_WAY = 20
JOINING = Limit("parties", 60, 3600)


class WithWorkout(WritePayload, kw_only=True):
    # An unfinished workout of the caller's, or the id for a new one.
    workout_id: UUID | None = None
    # For a new one.
    started_at: Time | None = None
    tz: str | None = None

    def __post_init__(self) -> None:
        self.started_at = plausible_time("startedAt", self.started_at)
        check_time_zone(self.tz)


class StartParty(WithWorkout):
    party_id: UUID | None = None
    invite_ids: Invitees | None = None
    group_id: UUID | None = None
    meetup_id: UUID | None = None
    template_id: UUID | None = None
    turns: bool = False
    # With turns: a lifter's rest where their plan names none, and their time for a set after it.
    rest_s: RestSeconds = 90
    turn_s: Annotated[int, Meta(ge=1, le=3600)] = 180


class PartyPlace(Record):
    id: UUID
    room: str
    workout_id: UUID


@write("party:start")
async def start_party(call: Call, request: StartParty) -> PartyPlace:
    """Start a party, and a workout in it. A `partyId` that the caller is in returns that party."""
    party_id = request.party_id or uuid4()
    if place := await _own_place(call, party_id):
        return place
    await call.require_finished_upgrade("Training in a party")
    named = request.invite_ids or []
    await lock_invitable(call, "inviteIds", named)
    await _check_origins(call, request)
    rack = await get_plates(call, GetPlates())
    await call.lock([room_of(party_id)])
    async with owner_rights(call.db):
        party = await parties.insert(
            call.db,
            party_id,
            call.user_id,
            group_id=request.group_id,
            meetup_id=request.meetup_id,
            template_id=request.template_id,
            bar=Bar(rack, request.rest_s, request.turn_s) if request.turns else None,
        )
    if party is None:
        raise Refusal("conflict", "This partyId is taken.", "partyId")
    place = await _enter(call, party, request)
    async with hold(call, party_id) as held:
        await invite(held, call.user_id, named, named=True)
        await invite(held, call.user_id, await invitations.circle(call.db, party), named=False)
    return place


async def _check_origins(call: Call, request: StartParty) -> None:
    if request.group_id and not await groups.is_member(call.db, request.group_id):
        raise Refusal("not_found", "The caller is in no such group.", "groupId")
    if request.meetup_id and not await parties.is_going_to(call.db, request.meetup_id):
        raise Refusal("not_found", "The caller is going to no such meetup.", "meetupId")
    if request.template_id and not await templates.find(call.db, request.template_id):
        raise Refusal("not_found", "No such template.", "templateId")


class JoinParty(WithWorkout):
    party_id: UUID


@write("party:join")
async def join_party(call: Call, request: JoinParty) -> PartyPlace:
    """Join a party, which shares the workout's sets with it. For a member it says: I am back."""
    party = await lock_known(call, request.party_id)
    place = await _own_place(call, party.id)
    if place is None:
        require_under_way(party)
        return await _enter(call, party, request)
    if request.workout_id not in (None, place.workout_id):
        raise Refusal("conflict", "The caller is in this party with another workout.", "workoutId")
    async with hold(call, party.id) as held:
        await turns.welcome_back(held, held[call.user_id])
    return place


async def _own_place(call: Call, party_id: UUID) -> PartyPlace | None:
    own = await members.memberships(call.db, call.user_id)
    found = (each.workout_id for each in own if each.party_id == party_id)
    return next((PartyPlace(party_id, room_of(party_id), each) for each in found), None)


async def _enter(call: Call, party: Party, request: WithWorkout) -> PartyPlace:
    await JOINING.spend(call.services, call.user_id)
    own = await members.memberships(call.db, call.user_id)
    if sum(not each.is_finished for each in own) >= MAX_UNDER_WAY:
        message = f"A user trains in {MAX_UNDER_WAY} parties at most. Finish or leave one."
        raise Refusal("too_large", message, "partyId")
    if any(each.workout_id == request.workout_id for each in own):
        raise Refusal("conflict", "This workout is in another party.", "workoutId")
    if request.workout_id and await workouts.is_own(call.db, request.workout_id):
        workout_id = await _bring_along(call, party, request.workout_id)
    else:
        workout_id = await _start_workout(call, party, request)
    name = await own_name(call)
    async with hold(call, party.id) as held:
        await membership.enter(held, call.user_id, workout_id, name)
    # It is shared now, so the tenant's rules apply to what it holds.
    whole = await workouts.get_with_sets(call.db, workout_id)
    await check_details(call, whole, whole.planned)
    await check_sets(call, whole, whole.sets)
    return PartyPlace(party.id, party.room, workout_id)


async def _start_workout(call: Call, party: Party, request: WithWorkout) -> UUID:
    start = StartWorkout(request.workout_id, started_at=request.started_at, tz=request.tz)
    routine = await _routine(call, party)
    if isinstance(routine, Template):
        start.template_id, routine = routine.id, None
    return (await starting.start(call, start, routine)).id


async def _bring_along(call: Call, party: Party, workout_id: UUID) -> UUID:
    """One without a plan takes the party's."""
    workout = await lock_own(call, workout_id)
    if workout.finished_at:
        raise Refusal("conflict", "This workout is finished.", "workoutId")
    has_plan = (await workouts.get_with_sets(call.db, workout_id)).planned
    if not has_plan and (routine := await _routine(call, party)):
        await take_plan(call, workout, [each.as_planned() for each in routine.exercises])
    return workout_id


async def _routine(call: Call, party: Party) -> Template | Draft | None:
    """The party's template, or a copy of it. A personal one is lent while its starter is there."""
    if party.template_id is None:
        return None
    if template := await templates.find(call.db, party.template_id):
        return template
    async with owner_rights(call.db):
        is_lent = await parties.is_lent(call.db, party)
    lent = await borrow(call, Shared("template", party.template_id)) if is_lent else None
    return await as_own(call, lent) if lent else None


class AboutParty(WritePayload):
    party_id: UUID


@write("party:leave")
async def leave_party(call: Call, request: AboutParty) -> Empty:
    """Leave a party, or decline its invitation. The workout goes on, and is no longer shared."""
    await lock_known(call, request.party_id)
    async with hold(call, request.party_id) as held:
        if member := held.member(call.user_id):
            await membership.part(held, member, "left")
        else:
            await membership.uninvite(call, request.party_id, [call.user_id])
    return Empty()


class RemoveFromParty(AboutParty):
    user_id: UUID


@write("party:remove")
async def remove_member(call: Call, request: RemoveFromParty) -> Empty:
    """As the host, remove somebody, also after they have left, or take an invitation back."""
    party_id, user_id = request.party_id, request.user_id
    if user_id == call.user_id:
        raise Refusal("invalid", "userId must be someone else. Use party:leave.", "userId")
    async with hold_as_member(call, party_id, [user_id]) as held:
        if held.party.host_id != call.user_id:
            raise Refusal("forbidden", "Only the host can remove somebody.", "partyId")
        if member := held.member(user_id):
            await membership.part(held, member, "removed")
        elif await invitations.is_known(call.db, party_id, user_id):
            await membership.uninvite(call, party_id, [user_id])
            await members.remove(call.db, party_id, user_id, for_good=True)
        else:
            raise Refusal("not_found", "No such member.", "userId")
    return Empty()
