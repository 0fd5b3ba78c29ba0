"""Passing on what happens in the members' workouts. tell_party() in SQL does it for a new set."""

from uuid import UUID

from handlers.core.call import Call
from handlers.core.facts import reaction
from handlers.parties import membership, news, turns
from handlers.parties.holding import hold
from handlers.parties.news import PartyCheer, PartyMemberNews, PartySet, PartySetRef
from handlers.training.facts import (
    Cheered,
    HistoryChanged,
    Replanned,
    SetDeleted,
    SetEdited,
    SetLogged,
    SharingEnded,
    WorkoutChanged,
)
from storage.authority import owner_rights
from storage.parties import members
from storage.parties.members import Member
from storage.parties.parties import room_of
from storage.training import audiences, workouts


@reaction
async def pass_turn(call: Call, fact: SetLogged) -> None:
    if party_id := await members.party_of(call.db, call.user_id, fact.set.workout_id):
        async with hold(call, party_id) as held:
            await turns.after_set(held, held[call.user_id], fact.set)


@reaction
async def tell_of_edit(call: Call, fact: SetEdited) -> None:
    # Refused words close the workout at once, but it takes a job to bring that fact.
    await leave_if_closed(call, SharingEnded(fact.set.workout_id))
    if party_id := await members.party_of(call.db, call.user_id, fact.set.workout_id):
        own = await _recount(call, party_id)
        edit = PartySet(call.user_id, fact.set, own.set_count, own.volume_kg)
        call.announce([room_of(party_id)], news.SET_UPDATED, edit, subject=fact.set.id)
        async with hold(call, party_id) as held:
            await turns.after_edit(held, held[call.user_id], fact.set)


@reaction
async def tell_of_deletion(call: Call, fact: SetDeleted) -> None:
    if party_id := await members.party_of(call.db, call.user_id, fact.workout_id):
        own = await _recount(call, party_id)
        gone = PartySetRef(call.user_id, fact.set_id, own.set_count, own.volume_kg)
        call.announce([room_of(party_id)], news.SET_DELETED, gone, subject=fact.workout_id)
        async with hold(call, party_id) as held:
            await turns.advise_again(held, held[call.user_id])


@reaction
async def correct_totals(call: Call, fact: HistoryChanged) -> None:
    """An exercise that is measured in another way now may no longer count towards volume."""
    for party_id in await members.miscounted(call.db):
        own = await _recount(call, party_id)
        changed = PartyMemberNews(own)
        call.announce([room_of(party_id)], news.MEMBER_CHANGED, changed, subject=own.workout_id)


async def _recount(call: Call, party_id: UUID) -> Member:
    await call.lock([room_of(party_id)])
    return await members.recount(call.db, party_id, call.user_id)


@reaction
async def follow_workout(call: Call, fact: WorkoutChanged) -> None:
    before, after = fact.before, fact.after
    if before is None or (after and after.finished_at == before.finished_at):
        return
    if party_id := await members.party_of(call.db, call.user_id, before.id):
        async with hold(call, party_id) as held:
            own = held[call.user_id]
            if after is None:
                await membership.part(held, own, "left")
            else:
                own.finished_at = after.finished_at
                await (held.save(own) if before.finished_at else membership.finish(held, own))


@reaction
async def leave_if_closed(call: Call, fact: SharingEnded) -> None:
    party_id = await members.party_of(call.db, call.user_id, fact.workout_id)
    # A job may bring this fact, when they have left and joined again.
    if party_id and not await audiences.is_shared(call.db, fact.workout_id):
        async with hold(call, party_id) as held:
            await membership.part(held, held[call.user_id], "left")


@reaction
async def change_load(call: Call, fact: Replanned) -> None:
    athlete_id = (await workouts.get(call.db, fact.workout_id)).user_id
    if party_id := await _shared_with(call, athlete_id, fact.workout_id):
        async with hold(call, party_id) as held:
            await turns.advise_again(held, held[athlete_id])


@reaction
async def pass_cheer_on(call: Call, fact: Cheered) -> None:
    cheer, workout_id = PartyCheer(fact.athlete_id, fact.cheer), fact.cheer.workout_id
    if party_id := await _shared_with(call, fact.athlete_id, workout_id):
        rooms = [room_of(party_id)]
        call.announce(rooms, news.CHEERED, cheer, subject=workout_id, hidden_from=fact.hidden_from)


async def _shared_with(call: Call, athlete_id: UUID, workout_id: UUID) -> UUID | None:
    """The party of a workout that may be somebody else's. The call holds that athlete's room."""
    async with owner_rights(call.db):
        return await members.party_of(call.db, athlete_id, workout_id)
