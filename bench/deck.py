"""deck:get over a socket, among made-up people who are clustered as in cities."""

import dataclasses
import itertools
import statistics
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from bench import deck_people
from bench.arena import Arena, Server
from bench.deck_people import Person, Population
from bench.measuring import Figures, hang_up
from bench.report import Runs
from geo import grid
from storage.postgres import connect

SEEKERS, SAMPLES, PAST_SWIPES = 100, 200, 5000
ANYONE, SWIPER = "Anyone", f"With {PAST_SWIPES:,} past swipes"
SERVERS: Sequence[Server] = ("Spotter", "Release")

# The worst past: each has swiped exactly the people whom the deck would deal first.
_SWIPE_AWAY = f"""
    INSERT INTO swipes SELECT me.user_id, first.user_id, 'no'
    FROM locations me JOIN profiles my USING (user_id), LATERAL (
        SELECT p.user_id FROM profiles p JOIN preferences w USING (user_id)
            JOIN locations l USING (user_id) JOIN users u ON u.id = p.user_id,
            sqrt((l.lat - me.lat) ^ 2 + ((l.lon - me.lon) * cosd(me.lat)) ^ 2) degrees
        WHERE w.activities && '{{gym, running}}' AND w.session_type = 'match'
            AND w.partner_gender IN ('any', my.gender)
            AND u.last_active_at > now() - '30 days'::interval
            AND degrees * 111.2 <= least(50, w.max_distance_km)
        ORDER BY p.skill_level <> my.skill_level, degrees LIMIT {PAST_SWIPES}
    ) first
    WHERE me.user_id = ANY ($1)
"""


def _make_seekers(arena: Arena) -> dict[str, list[Person]]:
    """They are the arena's last people. Long inactive, they are not dealt to each other."""
    people = Population(seed=2)
    largest, ids = people.cities[0], (person.login.user_id for person in reversed(arena.people))

    def some(count: int = SEEKERS, **changes: Any) -> list[Person]:
        return [
            dataclasses.replace(people.person(), id=next(ids), days_away=90, **changes)
            for _ in range(count)
        ]

    tastes = {"activities": ["gym", "running"], "partner_gender": "any", "session_type": "match"}
    swipers = some(SEEKERS // 10, max_distance_km=50, **tastes)
    for swiper in swipers:
        swiper.lat, swiper.lon = people.around(largest, 4)
    at_sea, outskirts = some(max_distance_km=500), some(max_distance_km=500)
    for person in at_sea:
        person.lat, person.lon = grid.snap(-45, people.random.uniform(-150, -100))
    for person in outskirts:
        person.lat, person.lon = people.around(largest, 200)
    return {
        ANYONE: some(),
        SWIPER: swipers,
        "For a rare activity": some(activities=["fencing"]),
        "For a rare gender and session type": some(partner_gender="other", session_type="private"),
        "Far from town": outskirts,
        "With nobody nearby": at_sea,
    }


async def _populate(url: str, profiles: int, seekers: dict[str, list[Person]]) -> None:
    population = Population(seed=1)
    people = (population.person() for _ in range(profiles))
    db = await connect(url)
    try:
        await deck_people.load(db, itertools.chain(people, *seekers.values()))
        await db.execute("TRUNCATE swipes; ANALYZE")
        swiped = await db.execute(_SWIPE_AWAY, [swiper.id for swiper in seekers[SWIPER]])
        if not swiped.endswith(f" {PAST_SWIPES * len(seekers[SWIPER])}"):
            raise RuntimeError("There are too few people to swipe")
        await db.execute("VACUUM ANALYZE")
    finally:
        await db.close()


async def deck_times(arena: Arena, profiles: int) -> dict[str, Runs]:
    """Milliseconds by seeker and server. The servers are asked in turn, and must deal alike."""
    seekers = _make_seekers(arena)
    by_id = {person.login.user_id: person for person in arena.people}
    for server in SERVERS:
        await _populate(arena.database_url(server), profiles, seekers)
    results: dict[str, Runs] = {}
    with ExitStack() as stack:
        nodes = [stack.enter_context(arena.nodes(s, RATE_LIMITS="false")) for s in SERVERS]
        for title, group in seekers.items():
            people = [by_id[seeker.id] for seeker in group]
            phones = [await arena.connect(people, each.ports) for each in nodes]
            times: list[list[float]] = [[] for _ in SERVERS]
            for turn in range(len(group) + SAMPLES):  # The first round warms the caches.
                dealt = set()
                for clients, taken in zip(phones, times, strict=True):
                    began = time.perf_counter()
                    deck = await clients[turn % len(group)].ask("deck:get", {})
                    taken.append((time.perf_counter() - began) * 1000)
                    dealt.add(tuple(card["targetId"] for card in deck["cards"]))
                if len(dealt) > 1:
                    raise RuntimeError("The release deals other cards")
            hang_up(itertools.chain(*phones))
            results[title] = {
                str(server): [_percentiles(taken[len(group) :])]
                for server, taken in zip(SERVERS, times, strict=True)
            }
    return results


def _percentiles(times: Sequence[float]) -> Figures:
    return {"p50": statistics.median(times), "p95": statistics.quantiles(times, n=20)[-1]}
