"""The deck's search at two sizes of population: python -m bench.deck [--help]

Both databases are on one server and are asked in turn, so that noise falls on both alike. A sample
is what deck:get does in Postgres: its transaction, under row-level security, as a plain owner.
"""

import asyncio
import dataclasses
import itertools
import statistics
import tempfile
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

import asyncpg
import click
from yarl import URL

from bench import deck_people
from bench.deck_people import Person, Population
from geo import grid
from geo.nearby import NearbySearch
from rt.embedded.stack import running_stack
from storage.migrate import migrate
from storage.postgres import Database

CARDS = 20
PAST_SWIPES = 5000
MOST_GROWTH = 2
SERVER_OPTIONS = [
    *("shared_buffers=2GB", "maintenance_work_mem=512MB", "autovacuum=off"),
    # These only make loading quicker.
    *("fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0"),
    "max_wal_size=8GB",
]
SWIPER = f"{PAST_SWIPES:,} past swipes"


def make_seekers(count: int) -> dict[str, list[Person]]:
    people = Population(seed=2)
    largest = people.cities[0]

    def some(**changes: Any) -> list[Person]:
        return [dataclasses.replace(people.person(), **changes) for _ in range(count)]

    swipers = some(
        activities=["gym", "running"],
        partner_gender="any",
        session_type="match",
        max_distance_km=50,
    )[: max(1, count // 10)]
    for swiper in swipers:
        swiper.lat, swiper.lon = people.around(largest, 4)
    at_sea, outskirts = some(max_distance_km=500), some(max_distance_km=500)
    for person in at_sea:
        person.lat, person.lon = grid.snap(-45, people.random.uniform(-150, -100))
    for person in outskirts:
        person.lat, person.lon = people.around(largest, 200)
    seekers = {
        "anyone": some(),
        SWIPER: swipers,
        "rare activity": some(activities=["fencing"]),
        "rare gender and session": some(partner_gender="other", session_type="private"),
        "far from town, 500 km": outskirts,
        "nobody nearby": at_sea,
    }
    # Last active long ago, so that seekers are not dealt to each other.
    for person in itertools.chain(*seekers.values()):
        person.days_away = 90
    return seekers


@dataclasses.dataclass
class Subject:
    database: Database
    search: NearbySearch

    async def deal(self, seeker: UUID, cards: int = CARDS) -> list[UUID]:
        active_since = (datetime.now(UTC) - timedelta(days=30)).date()
        async with self.database.transaction(seeker, snapshot=True, timeout=120) as db:
            return [card.id for card in await self.search.candidates(db, active_since, cards)]


@asynccontextmanager
async def populated(server: URL, size: int, seekers: list[Person]) -> AsyncIterator[Subject]:
    name = f"people_{size}"
    async with _connected(server) as db:
        await db.execute(f"CREATE DATABASE {name} OWNER owner")
    url = str(server.with_user("owner").with_path(name))
    async with _connected(server.with_path(name)) as db:
        postgis = await db.fetch("SELECT FROM pg_available_extensions WHERE name = 'postgis'")
        await db.execute(f"CREATE EXTENSION {'postgis' if postgis else 'earthdistance'} CASCADE")
        await migrate(url)
        population = Population(seed=1)
        people = (population.person() for _ in range(size))
        await deck_people.load(db, itertools.chain(people, seekers))
        await db.execute("ANALYZE")
        search = await NearbySearch.for_database(db)
    database = await Database.open(url, 1)
    try:
        yield Subject(database, search)
    finally:
        await database.close()


@asynccontextmanager
async def _connected(url: URL) -> AsyncIterator[asyncpg.Connection]:
    db = await asyncpg.connect(str(url))
    try:
        yield db
    finally:
        await db.close()


async def swipe_away(subject: Subject, swipers: Sequence[Person]) -> None:
    """The worst past: each has swiped exactly the people whom the deck would deal first."""
    for swiper in swipers:
        targets = await subject.deal(swiper.id, PAST_SWIPES)
        assert len(targets) == PAST_SWIPES, f"Only {len(targets)} to swipe: use more people"
        async with subject.database.connection(120) as db:
            sql = "INSERT INTO swipes SELECT $1, unnest($2::uuid[]), 'no'"
            await db.execute(sql, swiper.id, targets)


async def measure(subjects: Sequence[Subject], seekers: Sequence[Person], samples: int) -> str:
    """One row of the table."""
    times: list[list[float]] = [[] for _ in subjects]
    cards = [0 for _ in subjects]
    for seeker, subject in itertools.product(seekers, subjects):
        await subject.deal(seeker.id)  # Warms the caches.
    for seeker in itertools.islice(itertools.cycle(seekers), samples):
        for n, subject in enumerate(subjects):
            start = time.perf_counter()
            cards[n] += len(await subject.deal(seeker.id))
            times[n].append((time.perf_counter() - start) * 1000)
    p95 = [statistics.quantiles(sample, n=20)[-1] for sample in times]
    cells = [
        f"{statistics.median(times[n]):.1f} / {p95[n]:.1f} ms, {cards[n] / samples:.0f} cards"
        for n in range(len(subjects))
    ]
    growth = p95[-1] / p95[0]
    return " | ".join([*cells, f"{growth:.2f}{' (over)' if growth > MOST_GROWTH else ''}"])


async def run(server: URL, sizes: Sequence[int], samples: int) -> None:
    seekers = make_seekers(samples)
    async with _connected(server) as db:
        await db.execute(f"CREATE ROLE owner LOGIN CREATEROLE PASSWORD '{server.password}'")
        version = await db.fetchval("SHOW server_version")
    async with AsyncExitStack() as stack:
        subjects = []
        for size in sizes:
            start = time.perf_counter()
            everyone = list(itertools.chain(*seekers.values()))
            subject = await stack.enter_async_context(populated(server, size, everyone))
            await swipe_away(subject, seekers[SWIPER])
            async with subject.database.connection(600) as db:
                await db.execute("VACUUM ANALYZE swipes")
            subjects.append(subject)
            click.echo(f"Loaded {size:,} in {time.perf_counter() - start:.0f} s", err=True)
        click.echo(f"PostgreSQL {version}, {subjects[0].search.backend}; median / p95\n")
        click.echo(f"| Seeker | {' | '.join(f'{size:,}' for size in sizes)} | Growth of p95 |")
        click.echo("|---" * (len(sizes) + 2) + "|")
        for name, group in seekers.items():
            click.echo(f"| {name} | {await measure(subjects, group, samples)} |")


@click.command(help=__doc__)
@click.option("--size", "sizes", type=int, multiple=True, default=[100_000, 1_000_000])
@click.option("--samples", type=click.IntRange(20), default=200, help="For each row and size.")
@click.option(
    "--postgres-bin",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The bin folder of a server with PostGIS. Without it, the embedded server.",
)
def main(sizes: tuple[int, ...], samples: int, postgres_bin: Path | None) -> None:
    with (
        tempfile.TemporaryDirectory(prefix="spotter-bench-") as folder,
        running_stack(Path(folder), postgres_bin, postgres_options=SERVER_OPTIONS) as stack,
    ):
        asyncio.run(run(URL(stack.database_url), sorted(set(sizes)), samples))


if __name__ == "__main__":
    main()
