"""Bootstrap, starting and logging after one year of training and ten: python -m bench.history

Two athletes train alike, 250 workouts of 20 sets a year, and weigh themselves before each. They
call one real node in turn, so that noise falls on both. The cache is off. It fails if ten years
take over twice as long as one.
"""

import asyncio
import os
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from uuid import UUID, uuid4

import aiohttp
import click

from rt.demo.phone import Phone
from rt.demo.socket import Socket
from rt.embedded.processes import Child, free_port, is_listening
from rt.embedded.stack import Stack, running_stack
from storage.migrate import migrate
from storage.postgres import Database
from storage.training import personal_records

YEARS = (1, 10)
WORKOUTS_A_YEAR = 250
SPLITS, EXERCISES_EACH, SETS_EACH = 4, 5, 4
WARM_UP = 20
MOST_GROWTH = 2
PASSWORD = "correct horse"

Step = Callable[[], Awaitable[object]]

_WORKOUTS = """
    INSERT INTO workouts (
        started_at, finished_at, tz, local_date, split_id, planned, last_set_number
    )
    SELECT at, at + interval '1 hour', 'UTC', (at AT TIME ZONE 'UTC')::date,
        (split ->> 'id')::uuid, split -> 'exercises', $3
    FROM generate_series(1, $1) n,
        LATERAL (SELECT now() - n * $4::float8 * interval '1 day' AS at) t,
        LATERAL (SELECT $2::jsonb -> (n % jsonb_array_length($2)) AS split) s
"""
_SETS = """
    INSERT INTO sets (workout_id, exercise_id, number, reps, weight_kg, completed_at)
    SELECT w.id, p.exercise_id, p.position * $1 + n, 4 + n,
        40 + 2.5 * ((w.local_date - date '2000-01-01') % 30), w.started_at
    FROM workouts w JOIN plan_entries p ON p.split_id = w.split_id, generate_series(1, $1) n
    WHERE w.user_id = caller() ORDER BY w.started_at
"""
_WEIGH_INS = """
    INSERT INTO measurements
    SELECT gen_random_uuid(), user_id, 'body_weight', 80, started_at, tz, local_date
    FROM workouts WHERE user_id = caller()
"""


@contextmanager
def running_node(stack: Stack) -> Iterator[str]:
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    env = {
        "DATABASE_URL": stack.database_url,
        "REDIS_URL": stack.redis_url,
        "SECRET_KEY": stack.secret_key,
        "PUBLIC_BASE_URL": url,
        "HOST": "127.0.0.1",
        "PORT": str(port),
        "CACHE_ENABLED": "false",
        "RATE_LIMITS": "false",
        "REQUIRE_VERIFIED_EMAIL": "false",
        "PATH": os.environ["PATH"],
        "PYTHONPATH": str(Path(__file__).parents[1]),
    }
    node = Child(
        "node",
        [sys.executable, "-m", "rt", "serve"],
        is_ready=partial(is_listening, port),
        log=stack.folder / "node.log",
        popen_options={"env": env, "cwd": stack.folder},
    )
    node.start()
    try:
        node.wait_until_ready()
        yield url
    finally:
        node.stop()


async def give_history(database: Database, phone: Phone, socket: Socket, years: int) -> list[str]:
    """Returns the exercises that the athlete has done throughout. The last is the pull-up."""
    async with database.connection() as db:
        sql = "SELECT id::text FROM exercises WHERE measure = 'weight_reps' ORDER BY name"
        exercises = [row[0] for row in await db.fetch(sql)][: SPLITS * EXERCISES_EACH - 1]
        exercises.append(await db.fetchval("SELECT id::text FROM exercises WHERE name = 'Pull-Up'"))
    rising = {"sets": [8] * SETS_EACH, "progression": {"kind": "linear", "stepKg": 2.5}}
    targets = [{"exerciseId": each, **rising} for each in exercises]
    splits = [{"name": f"Day {n}", "exercises": targets[n::SPLITS]} for n in range(SPLITS)]
    plan = (await socket.call("plan:save", splits=splits))["plan"]
    async with database.transaction(UUID(phone.user_id), timeout=300) as db:
        workouts, sets_each = years * WORKOUTS_A_YEAR, EXERCISES_EACH * SETS_EACH
        await db.execute(_WORKOUTS, workouts, plan["splits"], sets_each, 365 / WORKOUTS_A_YEAR)
        stored = await db.execute(_SETS, SETS_EACH)
        await db.execute(_WEIGH_INS)
        trained = "SELECT ARRAY(SELECT DISTINCT exercise_id FROM sets WHERE user_id = caller())"
        await personal_records.rebuild(db, await db.fetchval(trained))
    print(f"Stored {int(stored.split()[-1]):,} sets.")
    return exercises


async def steps_of(database: Database, phone: Phone, years: int) -> dict[str, Step]:
    await phone.sign_up(f"years{years}", PASSWORD)
    await phone.sign_in(f"years{years}", PASSWORD)
    socket = await phone.connect()
    lift, *_, pull_up = await give_history(database, phone, socket, years)
    workout = await socket.call("workout:start")
    split_id = (await socket.call("plan:get"))["plan"]["splits"][-1]["id"]
    rising, earlier = count(200), count(1)

    async def bootstrap() -> None:
        snapshot = await phone.request("GET", "/api/bootstrap/get")
        if snapshot["tracking"]["analysis"]["uniqueDays"] != years * WORKOUTS_A_YEAR:
            raise click.ClickException("Bootstrap does not show the whole history.")

    async def start() -> None:
        # Each before the last, so that all have the same history behind them.
        at = datetime.now(UTC) - timedelta(minutes=next(earlier))
        started = await socket.call("workout:start", splitId=split_id, startedAt=at.isoformat())
        if not all(each["suggested"][0]["weightKg"] for each in started["planned"]):
            raise click.ClickException("workout:start suggests no weight.")

    async def log(exercise_id: str, weight: float) -> None:
        of = {"workoutId": workout["id"], "exerciseId": exercise_id, "setId": str(uuid4())}
        await socket.call("workout:log", **of, reps=5, weightKg=weight)

    return {
        "bootstrap": bootstrap,
        "workout:log": partial(log, lift, 50),
        "workout:log, a record": lambda: log(lift, next(rising)),
        "workout:log, a pull-up": partial(log, pull_up, 10),
        "workout:start": start,
    }


async def measure(stack: Stack, url: str, samples: int) -> dict[str, list[float]]:
    """The median milliseconds of each step, for each length of history."""
    database = await Database.open(stack.database_url, 1)
    times: dict[tuple[str, int], list[float]] = defaultdict(list)
    async with aiohttp.ClientSession() as http:
        athletes = [await steps_of(database, Phone(http, url), years) for years in YEARS]
        async with database.connection(timeout=300) as db:
            await db.execute("VACUUM ANALYZE")
        await database.close()
        for name in athletes[0]:
            for _ in range(WARM_UP + samples):
                for years, steps in zip(YEARS, athletes, strict=True):
                    await asyncio.sleep(0.01)  # Stays under the pace that a socket is held to.
                    began = time.perf_counter()
                    await steps[name]()
                    times[name, years].append(1000 * (time.perf_counter() - began))
    return {
        name: [statistics.median(times[name, years][WARM_UP:]) for years in YEARS]
        for name in athletes[0]
    }


@click.command()
@click.option("--samples", type=click.IntRange(1, 1000), default=200, show_default=True)
def main(samples: int) -> None:
    with tempfile.TemporaryDirectory() as folder, running_stack(Path(folder)) as stack:
        asyncio.run(migrate(stack.database_url))
        with running_node(stack) as url:
            medians = asyncio.run(measure(stack, url, samples))
    print("\n| Median | One year | Ten years | Ratio |\n|---|---|---|---|")
    for name, (short, long) in medians.items():
        print(f"| {name} | {short:.2f} ms | {long:.2f} ms | {long / short:.2f} |")
    if any(long > MOST_GROWTH * short for short, long in medians.values()):
        raise click.ClickException(f"Ten years take over {MOST_GROWTH} times as long as one.")


if __name__ == "__main__":
    main()
