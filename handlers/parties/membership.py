"""Coming, going and the end, whoever asked for them. Hold the room of the user concerned first."""

from collections.abc import Collection
from datetime import datetime
from uuid import UUID

from handlers.core.call import Work
from handlers.parties import news, turns
from handlers.parties.holding import Held
from handlers.parties.news import (
    Cause,
    OwnParty,
    OwnSummary,
    PartyEnd,
    PartyMemberNews,
    PartyParting,
    PartyRef,
)
from handlers.training.athletes import now
from rooms.names import user_room
from storage import room_log
from storage.errors import Refusal
from storage.parties import invitations, members, parties
from storage.parties.members import Member, Summary
from storage.training import audiences

MAX_MEMBERS = 50


async def enter(held: Held, user_id: UUID, workout_id: UUID, name: str) -> None:
    work, party = held.work, held.party
    if len(held.members) >= MAX_MEMBERS:
        raise Refusal("too_large", f"A party has {MAX_MEMBERS} members at most.", "partyId")
    member = await members.add(work.db, party.id, user_id, workout_id, name)
    held.members.append(member)
    await audiences.add(work.db, workout_id, party.room, is_shared=True, needs_handler=party.turns)
    held.tell(news.MEMBER_JOINED, PartyMemberNews(member), member)
    joined = OwnParty(party.outline(), workout_id)
    work.announce([user_room(user_id)], news.JOINED, joined, quoting=[party.host_id])
    await turns.after_joining(held, member)


async def finish(held: Held, member: Member) -> None:
    """Give them their `finished_at` first."""
    await held.save(member, news.FINISHED)
    if member is turns.holder(held):
        await turns.pass_on(held, member)
    await _end_if_over(held)


async def part(held: Held, member: Member, cause: Cause, reason: str | None = None) -> None:
    """`reason` is for room:closed. A host hands the party on, or as its last member ends it."""
    work, party = held.work, held.party
    await _strike_off(held, member, cause)
    # With the expulsion straight after it, they hear nothing that follows their leaving.
    held.name(news.MEMBER_LEFT, member.user_id)
    await work.review_access(reason or cause, rooms=[party.room])
    if member is turns.holder(held):
        member.finished_at = now()
        await turns.pass_on(held, member)
    held.members.remove(member)
    if party.ended_at:  # Its end was told with their summary.
        await room_log.erase_subject(work.db, party.room, party.id)
    if not held.members:
        await dissolve(held)
        return
    if party.host_id == member.user_id:
        party.host_id = min(held.members, key=lambda each: bool(each.finished_at)).user_id
        held.name(news.HOST_CHANGED, party.host_id)
    await (_tell_of_end(held, party.ended_at) if party.ended_at else _end_if_over(held))


async def dissolve(held: Held) -> None:
    work, party = held.work, held.party
    await work.lock(user_room(each.user_id) for each in held.members)
    for member in held.members:
        await _strike_off(held, member, "expired")
    await uninvite(work, party.id, await invitations.invited_to(work.db, party.id))
    await parties.delete(work.db, party.id)
    await work.review_access("expired", rooms=[party.room])


async def uninvite(work: Work, party_id: UUID, user_ids: Collection[UUID]) -> None:
    await work.lock(map(user_room, user_ids))
    ended = await invitations.end(work.db, party_id, user_ids)
    work.announce(map(user_room, ended), news.UNINVITED, PartyRef(party_id), quoting=[])


async def _strike_off(held: Held, member: Member, cause: Cause) -> None:
    work, party = held.work, held.party
    await members.remove(work.db, party.id, member.user_id, for_good=cause == "removed")
    await audiences.end(work.db, member.workout_id, party.room)
    work.announce([user_room(member.user_id)], news.LEFT, PartyParting(party.id, cause), quoting=[])


async def _end_if_over(held: Held) -> None:
    work, party = held.work, held.party
    if party.ended_at or not all(each.finished_at for each in held.members):
        return
    party.ended_at, party.rest = now(), None
    if party.bar:
        party.bar.turn = None
    for each in await _tell_of_end(held, party.ended_at):
        rooms, own = [user_room(each.user_id)], OwnSummary(party.id, each)
        work.announce(rooms, news.SUMMARY, own, subject=each.workout_id, quoting=[each.user_id])
    await uninvite(work, party.id, await invitations.invited_to(work.db, party.id))


async def _tell_of_end(held: Held, ended_at: datetime) -> list[Summary]:
    work, party = held.work, held.party
    summaries = await members.summaries(work.db, party.id)
    end, everyone = PartyEnd(ended_at, summaries), [each.user_id for each in summaries]
    work.announce([party.room], news.ENDED, end, subject=party.id, quoting=everyone)
    return summaries
