"""Changes to a challenge and to who is in it, whoever asked for them.

Each borrows the owner's rights, since operations may only read these tables. Check first who may.
"""

from collections.abc import Collection
from uuid import UUID

from handlers.core.call import Call, Work
from handlers.core.declare import event
from rooms.names import group_room, user_room
from storage.authority import owner_rights
from storage.challenges import challenges, changes, entries
from storage.challenges.challenges import Challenge, challenge_room
from storage.challenges.changes import Outline
from storage.challenges.entries import Entry
from storage.errors import Refusal
from storage.records import Record

MAX_MEMBERS = 20_000
# Of those that are not frozen, for one person.
MAX_MADE = 100
NAMELESS = "Challenge"


class ChallengeNews(Record):
    challenge: Challenge


class NamedChallenge(Record):
    challenge_id: UUID


class GroupChallenge(NamedChallenge):
    group_id: UUID


CREATED = event("challenge:created", GroupChallenge, "In a group's room: it has a new challenge.")
DELETED = event("challenge:deleted", GroupChallenge, "In a group's room: a challenge has gone.")
UPDATED = event("challenge:updated", ChallengeNews, "It has another name, or has been frozen.")
JOINED = event("challenge:joined", NamedChallenge, "To the user's own devices: they take part.")
LEFT = event("challenge:left", NamedChallenge, "To the user's own devices: they no longer do.")


async def create(call: Call, challenge_id: UUID, outline: Outline) -> None:
    async with owner_rights(call.db):
        if not await changes.insert(call.db, challenge_id, call.user_id, outline):
            raise Refusal("conflict", "This challengeId is taken.", "challengeId")
        if await changes.count_made(call.db, call.user_id) > MAX_MADE:
            message = f"One person runs {MAX_MADE} challenges at most. Delete one first."
            raise Refusal("too_large", message)
    if group_id := outline.group_id:
        call.announce([group_room(group_id)], CREATED, GroupChallenge(challenge_id, group_id))


async def rename(call: Call, challenge_id: UUID, name: str) -> None:
    async with owner_rights(call.db):
        if (await challenges.get(call.db, challenge_id)).name != name:
            await changes.rename(call.db, challenge_id, name, call.user_id)
            await tell(call, challenge_id)


async def remove_name(work: Work, challenge_id: UUID) -> None:
    """With its copies. Does nothing for a challenge that has gone."""
    await work.lock([challenge_room(challenge_id)])
    async with owner_rights(work.db):
        await changes.rename(work.db, challenge_id, NAMELESS, None)
        await changes.erase_names(work.db, challenge_id)
        await tell(work, challenge_id)


async def tell(work: Work, challenge_id: UUID) -> None:
    """Needs the owner's rights, and the challenge's room."""
    if challenge := await challenges.find(work.db, challenge_id):
        author_id = await challenges.author_of_name(work.db, challenge_id)
        work.quote(*filter(None, [author_id, challenge.created_by]))
        work.announce([challenge.room], UPDATED, ChallengeNews(challenge), subject=challenge_id)


async def delete(work: Work, challenge_id: UUID) -> None:
    room = challenge_room(challenge_id)
    await work.lock([room])
    async with owner_rights(work.db):
        challenge = await challenges.find(work.db, challenge_id)
        await changes.delete(work.db, challenge_id)
    if challenge and (group_id := challenge.group_id):
        work.announce([group_room(group_id)], DELETED, GroupChallenge(challenge_id, group_id))
    await work.review_access("deleted", rooms=[room])


async def enter(call: Call, challenge_id: UUID) -> None:
    async with owner_rights(call.db):
        if await entries.add(call.db, Entry(challenge_id, call.user_id)) > MAX_MEMBERS:
            message = f"A challenge has {MAX_MEMBERS} members at most."
            raise Refusal("too_large", message, "challengeId")
    call.announce([user_room(call.user_id)], JOINED, NamedChallenge(challenge_id))


async def part(work: Work, user_id: UUID, challenge_ids: Collection[UUID]) -> None:
    """Takes their total out of the standings, frozen or not. Hold the user's room."""
    await work.lock(map(challenge_room, challenge_ids))
    async with owner_rights(work.db):
        for each in challenge_ids:
            if await entries.remove(work.db, Entry(each, user_id)):
                work.announce([user_room(user_id)], LEFT, NamedChallenge(each))
