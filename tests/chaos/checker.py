"""Compares what the phones saw with the database. Returns each breach of the promise."""

from tests.chaos.check_hearing import check_hearing
from tests.chaos.check_writes import check_writes
from tests.chaos.floor import check_floors
from tests.chaos.groups import check_group
from tests.chaos.meetups import check_meetups
from tests.chaos.parties import check_parties
from tests.chaos.truth import Truth


async def check(world, phones):
    truth = await Truth.read(world)
    phones_by_id = {phone.user_id: phone for phone in phones}
    problems = await _check_matches(world)
    problems += await check_meetups(world, phones, truth)
    problems += await check_parties(world, phones, truth)
    problems += await check_floors(world, phones, truth)
    for phone in phones:
        problems += phone.problems
        problems += check_writes(phone, truth)
        problems += check_hearing(phone, truth, phones_by_id)
        problems += check_group(phone, truth)
    return problems


async def _check_matches(world):
    [counts] = await world.sql(
        """
        SELECT (SELECT count(*) FROM matches), (SELECT count(match_id) FROM conversations),
            (SELECT count(*) / 2 FROM room_events WHERE name = 'match:new'),
            (
                SELECT count(*) FROM swipes a JOIN swipes b
                ON (a.user_id, a.target_id) = (b.target_id, b.user_id) AND a.user_id < b.user_id
                WHERE a.decision = 'yes' AND b.decision = 'yes'
            )
        """
    )
    [unlogged] = await world.sql(
        """
        SELECT (
            SELECT count(*) + count(user_a) FROM messages
            JOIN conversations c ON c.id = conversation_id
        ) + (SELECT count(*) FROM sets)
            - (SELECT count(*) FROM room_events WHERE name IN ('chat:message', 'workout:set'))
        """
    )
    problems = [f"unlogged: events and rows differ by {unlogged[0]}"] if unlogged[0] else []
    if len(set(counts)) > 1:
        problems.append(f"matches, conversations, events and mutual yeses differ: {tuple(counts)}")
    return problems
