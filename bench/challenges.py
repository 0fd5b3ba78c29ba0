"""What a challenge of 10,000 adds to the cost of a set, and what watching it costs."""

import asyncio
import time
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from random import Random
from statistics import median
from uuid import UUID

from bench import report, traffic
from bench.arena import Arena, Nodes, Person
from bench.client import Client, require_ok
from bench.measuring import Figures, Meter, alternate, hang_up, until
from bench.playing import Player
from bench.report import Runs, middle, number, spread
from bench.traffic import Scene
from handlers.challenges.schedules import store_totals
from storage.accounts import users
from storage.profiles.profiles import Gender

# Those that log sets as fast as they can, in the challenge and outside it.
PHONES = 64
# At a busy hour this many members have a workout open, and each logs a set every 100 s.
TRAINING, RATE = 500, 5
VIEWERS = (100, 1000)
# Seconds of a turn at that rate. With fewer, it would drown in the 10 ms ticks of the CPU clock.
TURN = 10
MOST_GROWTH = 1.2
# Each set but the first just misses a round, which is the worst case.
DELAYS, SETS_TO_LEAD = 4, 50

OUTSIDE, UNWATCHED = "Outside a challenge", "In it, unwatched"
CASES = {OUTSIDE: 0, UNWATCHED: 0} | {f"In it, {count:,} watching": count for count in VIEWERS}


class Contest:
    """The same sockets stay connected throughout. The first few are outsiders."""

    def __init__(self, arena: Arena, nodes: Nodes, clients: Sequence[Client], room: str) -> None:
        self._arena, self._nodes, self._clients, self._room = arena, nodes, clients, room
        self._signals = 0
        self._watching: Sequence[Client] = []
        self._random = Random(0)

    async def flat_out(self, case: str) -> Figures:
        """These phones soon lead, so every viewer gets a signal in every second."""
        scene = await self._prepare(case, PHONES)
        player = Player(scene, self._nodes, await self._scripts(scene))
        before = self._signals
        figures = await player.measure()
        if self._signals - before < len(self._watching):
            raise RuntimeError("The viewers heard no standings")
        return figures

    async def busy_hour(self, case: str) -> Figures:
        """For each second. Any of the members who are training logs the next set."""
        scene = await self._prepare(case, PHONES if case == OUTSIDE else TRAINING)
        scripts = await self._scripts(scene)
        meter, before = Meter(self._arena, self._nodes), self._signals
        for _ in range(TURN * RATE):
            step = next(self._random.choice(scripts))
            step.client.on_ack = require_ok
            step.client.call(step.call)
            await asyncio.sleep(1 / RATE)
        return meter.figures(TURN) | {"signals": (self._signals - before) / TURN}

    async def at_rest(self, case: str) -> Figures:
        """For each second in which nobody trains."""
        await self._scripts(await self._prepare(case, 0))
        meter, before = Meter(self._arena, self._nodes), self._signals
        await asyncio.sleep(TURN)
        return meter.figures(TURN) | {"signals": (self._signals - before) / TURN}

    async def delay(self, case: str) -> Figures:
        """Seconds from a leader's set until the last viewer has heard of it."""
        scene = await self._prepare(case, 1)
        [script] = await self._scripts(scene)
        scene.clients[0].on_ack = require_ok
        scene.clients[0].call(*(next(script).call for _ in range(SETS_TO_LEAD)))
        meter, delays = Meter(self._arena, self._nodes), []
        await asyncio.sleep(2)
        for _ in range(DELAYS):
            began, due = time.perf_counter(), self._signals + len(self._watching)
            scene.clients[0].call(next(script).call)
            await until(partial(self._has_heard, due), "standings")
            delays.append(time.perf_counter() - began)
        return meter.figures(DELAYS) | {"longest": max(delays)}

    def _has_heard(self, signals: int) -> bool:
        return self._signals >= signals

    async def _prepare(self, case: str, phones: int) -> Scene:
        for client in self._watching:
            await client.ask("room:leave", {"room": self._room})
        # Each turn starts with empty workouts, and with the same standings.
        await self._arena.sql("""
            WITH gone AS (DELETE FROM workouts WHERE finished_at IS NULL RETURNING user_id)
            SELECT count(training_changed(user_id)) FROM gone
        """)
        self._watching = self._clients[len(self._clients) - CASES[case] :]
        due = self._signals + len(self._watching)
        for client in self._watching:
            client.on_event = self._on_event
            await client.ask("room:join", {"room": self._room, "since": 0})
        await until(partial(self._has_heard, due), "the first standings")
        first = 0 if case == OUTSIDE else PHONES
        chosen = slice(first, first + phones)
        return Scene(self._arena, "Spotter", self._arena.people[chosen], self._clients[chosen])

    async def _scripts(self, scene: Scene) -> list[traffic.Script]:
        """As a minute after workout:start, when the worker has stored the totals."""
        scripts = await traffic.sets(scene) if scene.people else []
        changed = "SELECT count(training_changed(id)) FROM unnest($1::uuid[]) id"
        await self._arena.sql(changed, [person.login.user_id for person in scene.people])
        await store_totals(self._arena.services)
        await self._arena.sql("VACUUM ANALYZE")
        await asyncio.sleep(2)  # The node reads them again.
        return scripts

    def _on_event(self, packet: bytes) -> None:
        self._signals += packet.startswith(b'42["challenge:standings"')


async def in_a_challenge(arena: Arena, runs: int) -> None:
    with arena.nodes("Spotter", RATE_LIMITS="false") as nodes:
        connected = arena.people[: PHONES + TRAINING + max(VIEWERS)]
        clients = await arena.connect(connected, nodes.ports)
        today = datetime.now(UTC).date()
        dates = {"from": str(today - timedelta(days=14)), "to": str(today + timedelta(days=14))}
        outline = {"name": "Month", "metric": "volume", **dates}
        made = await clients[PHONES].ask("challenge:create", outline)
        await _fill(arena, UUID(made["id"]), arena.people[PHONES:])

        contest = Contest(arena, nodes, clients, made["room"])
        await contest.flat_out(UNWATCHED)  # To warm up.
        flat_out = await alternate(runs, list(CASES), contest.flat_out)
        busy = await alternate(runs, list(CASES), contest.busy_hour)
        resting = await alternate(runs, list(CASES)[1::2], contest.at_rest)
        delays = await alternate(runs, list(CASES)[-1:], contest.delay)
        reads = await alternate(
            runs, ["challenge:get"], lambda _: _get(arena, nodes, clients, made["id"])
        )
        hang_up(clients)
    print(_by_case(f"CPU µs for a set, {PHONES} phones flat out", flat_out, MOST_GROWTH))
    print(_by_case(f"CPU µs a second, at {RATE} sets a second", busy))
    print(report.details("Standings sent a second, at that rate", busy, "signals"))
    print(_by_case("CPU µs a second, while nobody trains", resting))
    print(report.details("Seconds until all have heard (at most 2)", delays, "longest"))
    print(report.details("CPU µs for a read", reads, "cpu", "database"))


async def _fill(arena: Arena, challenge_id: UUID, people: Sequence[Person]) -> None:
    """Further users stand in for the outsiders. Each member has one finished workout."""
    members = [person.login.user_id for person in people]
    async with arena.services.database.transaction(None, timeout=300) as db:
        for name in (f"member{n}" for n in range(PHONES)):
            email = f"{name}@example.com"
            members.append(await users.insert(db, "public", name, email, name, Gender.OTHER))
        await db.execute(
            """
            WITH done AS (
                INSERT INTO workouts (
                    user_id, tenant_id, started_at, finished_at, tz, local_date, last_set_number
                )
                SELECT id, tenant_id, now(), now(), 'UTC', current_date, 15 FROM users
                WHERE id = ANY ($2) RETURNING id, user_id
            ), lifted AS (
                INSERT INTO sets (
                    workout_id, user_id, exercise_id, number, reps, weight_kg, completed_at
                )
                SELECT id, user_id, (SELECT id FROM exercises WHERE name = 'Back Squat'), n, 5,
                    20 + abs(hashtext(id::text) % 400) / 4.0, now()
                FROM done, generate_series(1, 15) n
            ), counted AS (
                UPDATE challenges SET member_count = cardinality($2) WHERE id = $1
            )
            INSERT INTO challenge_entries (challenge_id, user_id) SELECT $1, unnest($2)
            """,
            challenge_id,
            members,
        )
    await arena.sql("ANALYZE")
    await store_totals(arena.services)


async def _get(arena: Arena, nodes: Nodes, clients: Sequence[Client], challenge_id: str) -> Figures:
    meter, readers = Meter(arena, nodes), clients[-100:]
    for client in readers:
        await client.ask("challenge:get", {"challengeId": challenge_id})
    return meter.figures(len(readers))


def _by_case(title: str, runs: Runs, most: float | None = None) -> str:
    """Runs are compared in pairs with the first case's, since the host's speed drifts."""
    base = next(iter(runs.values()))

    def cells(case: str, turns: Sequence[Figures]) -> list[str]:
        ratio = median(
            ours["cpu"] / theirs["cpu"] for ours, theirs in zip(turns, base, strict=True)
        )
        verdict = f" (at most {most}{'' if ratio <= most else ', missed'})" if most else ""
        parties = (number(middle(turns, party)) for party in ("server", "database", "redis"))
        return [case, spread(turns, "cpu"), *parties, f"{ratio:.2f}{verdict}"]

    header = [title, "In all", "Server", "Postgres", "Redis", "Against the first"]
    return report.table(header, (cells(*entry) for entry in runs.items()))
