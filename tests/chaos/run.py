"""The fault suite: three nodes, a worker and many phones, on servers of their own.

python -m tests.chaos.run [--writes 100000] [--faults 100] [--phones 200] [--seed 1]
"""

import argparse
import asyncio
import sys
import tempfile
import time
from collections import Counter
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from random import Random
from typing import NamedTuple
from uuid import UUID

import uvloop

from geo.grid import snap
from handlers.accounts import dpop, tokens
from handlers.core.services import open_services
from rt.embedded.stack import running_stack
from storage.accounts import logins, users
from storage.coaching import coaching
from storage.profiles import profiles
from storage.profiles.profiles import Gender, PartnerGender, Preferences
from tests.chaos.check_hearing import MARKERS
from tests.chaos.checker import check
from tests.chaos.faults import Faults
from tests.chaos.floor import ON_THE_FLOOR, open_floors, wrong_standings
from tests.chaos.groups import form_groups
from tests.chaos.meetups import plan_meetups
from tests.chaos.parties import IN_PARTIES, plan_parties
from tests.chaos.phone import ChaosPhone
from tests.chaos.socket import KINDS
from tests.support.deployment import Deployment, create_migrated_database
from tests.support.failover import PostgresPair, RedisPair
from tests.support.proxy import Proxy
from tests.support.world import World, eventually

# Each phone is dealt the others of its group, so a stranger is someone from another.
GROUP = 10
IN_GROUPS = ("chat:edited", "chat:reacted", "group:memberLeft", "group:viewChanged")
# So that a standby can catch up after its primary has crashed.
POSTGRES_OPTIONS = ["wal_keep_size=256MB"]
FORGET_RESULTS = """
    CREATE FUNCTION forget() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
    CREATE TRIGGER forget BEFORE INSERT ON remembered_results FOR EACH ROW EXECUTE FUNCTION forget()
"""


class Stores(NamedTuple):
    postgres: PostgresPair
    redis: RedisPair
    proxy: Proxy


@dataclass
class Outcome:
    acknowledged: int
    delivered: int
    faults: Counter
    # How often the rarer things happened, since a check of none proves nothing.
    seen: Counter
    problems: list


async def run(
    folder, *, phones, writes, faults, seed, only=None, broken=None, say=lambda line: None
):
    """`broken` is gap_filling, retry_detection or expulsion, to show that the checker notices."""
    async with AsyncExitStack() as cleanup:
        stack = cleanup.enter_context(running_stack(folder, postgres_options=POSTGRES_OPTIONS))
        postgres = PostgresPair(stack, options=POSTGRES_OPTIONS)
        cleanup.callback(postgres.close)
        redis = await cleanup.enter_async_context(RedisPair(folder, watched=False))
        stores = Stores(postgres, redis, await cleanup.enter_async_context(Proxy(redis.urls[0])))
        world = await _deploy(stack, folder, stores, broken, cleanup)
        crowd = await _sign_everyone_in(world, phones, seed)
        await plan_meetups(crowd)
        await form_groups(crowd)
        await open_floors(world, crowd)
        plan_parties(crowd)
        lives = [asyncio.create_task(phone.live()) for phone in crowd]
        cleanup.push_async_callback(asyncio.wait, lives)
        cleanup.callback(lambda: [life.cancel() for life in lives])

        def acknowledged():
            for life in lives:
                if life.done():
                    life.result()
            return sum(phone.acknowledged for phone in crowd)

        await eventually(lambda: all(phone.habits.conversations for phone in crowd), within=120)
        injector, done = Faults(world, stores, crowd, Random(seed)), Counter()
        rounds = injector.schedule(faults, only)
        for number, together in enumerate(rounds, 1):
            say(f"{acknowledged():>7} writes; {' + '.join(fault.__name__ for fault in together)}")
            await asyncio.gather(*(fault() for fault in together))
            done.update(fault.__name__ for fault in together)
            # Writes must flow again, unaided, before the next round.
            goal = max(acknowledged() + phones, writes * number // len(rounds))
            await eventually(lambda goal=goal: acknowledged() >= goal, within=120)

        with suppress(TimeoutError):  # The checker then says what is missing.
            await _wind_down(world, crowd)
        problems = await check(world, crowd)
        logs = world.deployment.logs().splitlines()
        problems += [f"logged: {line}" for line in logs if "unexpected failure" in line]
        heard = Counter(e.name for phone in crowd for room in phone.heard.values() for e in room)
        seen = sum((phone.seen for phone in crowd), Counter())
        seen.update({name: heard[name] for name in ("chat:read", "room:closed", "room:reset")})
        seen["meetup:promoted"] = heard["meetup:promoted"]
        seen.update({name: heard[name] for name in IN_GROUPS + IN_PARTIES + ON_THE_FLOOR})
        seen["chat:typing"] = sum(phone.typing_heard.total() for phone in crowd)
        delivered = heard.total() - sum(heard[name] for name in MARKERS)
        return Outcome(acknowledged(), delivered, done, seen, problems)


async def _deploy(stack, folder, stores, broken, cleanup):
    (folder / "logs").mkdir()
    template = await create_migrated_database(stack)
    env = {"REDIS_URL": stores.proxy.url, "BREAK": broken or ""}
    deployment = Deployment(stack, template, folder / "logs", nodes=3, **env)
    await stores.postgres.add_standby()
    await stores.postgres.make_synchronous()
    stores.postgres.deployments.append(deployment)
    deployment.change(DATABASE_URL=stores.postgres.url_of_both(deployment.database_url))
    for node in deployment.nodes:
        node.command[node.command.index("rt")] = "tests.chaos.node"
    world = World(deployment)
    cleanup.push_async_callback(deployment.stop_async)
    cleanup.push_async_callback(world.close)
    if broken == "retry_detection":
        db = await world.connect_sql()
        await db.execute(FORGET_RESULTS)
        await db.close()
    await deployment.start_async()
    return world


async def _sign_everyone_in(world, count, seed):
    """Straight into the database: hashing hundreds of passwords would prove nothing here."""
    urls = world.deployment.urls[:-1]
    # Shifted in each four, so that every kind of socket is a coach's and an athlete's.
    kinds = [KINDS[(n + n // 4) % len(KINDS)] for n in range(count)]
    crowd = [
        ChaosPhone(world.http, urls, kind, Random(f"{seed}/{n}"), pause=0.8)
        for n, kind in enumerate(kinds)
    ]
    async with (
        open_services(world.deployment.settings()) as services,
        services.database.transaction(None, timeout=120) as db,
    ):
        exercise_id = await db.fetchval("SELECT id::text FROM exercises WHERE name = 'Back Squat'")
        for n, phone in enumerate(crowd):
            name = f"phone{n}"
            user_id = await users.insert(
                db, "public", name, f"{name}@example.com", name, Gender.OTHER
            )
            await db.execute("SELECT set_config('spotter.caller', $1, true)", str(user_id))
            await profiles.update(db, {"birth_date": date(1990, 1, 1), "skill_level": "pro"})
            wants = Preferences([f"group{n // GROUP}"], PartnerGender.ANY, "match", 20)
            await profiles.set_preferences(db, wants)
            await profiles.set_location(db, *snap(48, 11), None, None)
            login = await logins.insert(db, user_id, dpop.thumbprint(phone.key.jwk))
            issued = tokens.issue(services, login)
            phone.user_id, phone.habits.exercise_id = str(user_id), exercise_id
            phone.access_token, phone.refresh_token = issued.access_token, issued.refresh_token
            phone.partner, phone.stranger = crowd[n ^ 1], crowd[(n + GROUP) % count]
            phone.watched.append(phone.partner)
        for coach in crowd[::2]:
            await _begin_coaching(db, coach, coach.stranger.partner)
    return crowd


async def _begin_coaching(db, coach, athlete):
    """A block ends a match for good, but a coaching comes back when it is lifted."""
    pair = coaching.Pair(UUID(coach.user_id), UUID(athlete.user_id))
    await db.execute("UPDATE users SET role = 'coach' WHERE id = $1", pair.coach_id)
    await coaching.add(db, "coaching", pair)
    chat = str(await coaching.open_chat(db, pair))
    coach.watched.append(athlete)
    coach.board_room = f"board:{coach.user_id}"
    for phone, other in ((coach, athlete), (athlete, coach)):
        phone.counterpart = other
        phone.habits.counterpart_id, phone.habits.coaching_chat = other.user_id, chat


async def _wind_down(world, crowd):
    """Everyone is let back in, and one last set must then reach each watcher."""
    for phone in crowd:
        phone.writing = False
        phone.habits.let_everyone_back()
    await eventually(lambda: _is_quiet(world, crowd), within=60)
    for phone in crowd:
        phone.habits.log_set()
    await eventually(lambda: _is_quiet(world, crowd), within=60)

    async def has_standings():
        return not await wrong_standings(world, crowd)

    await eventually(has_standings)


async def _is_quiet(world, crowd):
    await asyncio.sleep(0.5)
    if any(phone.habits.outbox or phone.followed - phone.joined for phone in crowd):
        return False
    heads = dict(await world.sql("SELECT name, seq FROM rooms"))
    return all(
        phone.positions[room] == heads[room]
        for phone in crowd
        for room in (phone.room, *phone.followed)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"phones": 200, "writes": 100_000, "faults": 100, "seed": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        outcome = uvloop.run(run(Path(folder), **vars(parser.parse_args()), say=print))
    print(*(f"{count:>4} {name}" for name, count in sorted(outcome.faults.items())), sep="\n")
    print(*(f"{count:>7} {name}" for name, count in sorted(outcome.seen.items())), sep="\n")
    print(*outcome.problems[:50], sep="\n")
    print(
        f"{outcome.acknowledged} writes acknowledged, {outcome.delivered} events delivered, "
        f"{outcome.faults.total()} faults, {len(outcome.problems)} problems, "
        f"in {time.monotonic() - began:.0f} s"
    )
    sys.exit(bool(outcome.problems))


if __name__ == "__main__":
    main()
