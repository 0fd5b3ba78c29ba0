"""The group that admin commands add themselves to, and how they reach the deployment."""

import importlib
import pkgutil
import secrets
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TypeVar

import click
import uvloop

import rt.admin
from geo.nearby import NearbySearch
from handlers.core.call import Work
from handlers.core.services import Services, open_services
from handlers.core.settings import Settings
from handlers.core.transactions import write_as_system
from rooms.hub import Hub
from rt import settings
from rt.embedded.stack import private_folder, settings_left_in
from storage.errors import StartupError
from storage.migrate import require_current
from storage.postgres import Database
from storage.redis import KeyStore
from storage.web import WebClient

T = TypeVar("T")

DEFAULT_DATA = Path(".spotter")
TIMEOUT = 60.0


@click.group()
def admin() -> None:
    """Administer the deployment at DATABASE_URL, or else a running `spotter dev`."""


def load_commands() -> click.Group:
    for module in pkgutil.iter_modules(rt.admin.__path__, "rt.admin."):
        importlib.import_module(module.name)
    _offer_data_option(admin)
    return admin


def with_services(body: Callable[[Services], Awaitable[T]]) -> T:
    """For a command that needs all that a node does, as to send mail."""
    return uvloop.run(_run(settings.load(*find_deployment()), body))


def with_work(body: Callable[[Work], Awaitable[T]]) -> T:
    """One transaction with the owner's rights, for which DATABASE_URL is enough.

    With REDIS_URL, sockets hear of it at once. Without, nodes find it in the database in seconds.
    """
    env, dev_folder = find_deployment()
    # Stand-ins that nothing reads, since such a body neither mails nor signs anything.
    unused = {
        "REDIS_URL": "unix:///dev/null",
        "SECRET_KEY": secrets.token_hex(),
        "PUBLIC_BASE_URL": "http://localhost",
        "REQUIRE_VERIFIED_EMAIL": "false",
    }
    given = {
        name: env[name] for name in ("DATABASE_URL", "REDIS_URL", "PGBOUNCER") if env.get(name)
    }
    run = _run if "REDIS_URL" in given else _run_without_redis
    loaded = settings.load(unused | given, dev_folder)
    return uvloop.run(run(loaded, lambda s: write_as_system(s, body, timeout=TIMEOUT)))


async def _run(loaded: Settings, body: Callable[[Services], Awaitable[T]]) -> T:
    async with open_services(loaded) as services:
        return await body(services)


async def _run_without_redis(loaded: Settings, body: Callable[[Services], Awaitable[T]]) -> T:
    """The hub is never started, so what is published goes nowhere."""
    await require_current(loaded.database_url)
    database = await Database.open(loaded.database_url, 1, pgbouncer=loaded.pgbouncer)
    keys, web = KeyStore(loaded.redis_url), WebClient()
    try:
        async with database.connection() as db:
            nearby = await NearbySearch.for_database(db)
        return await body(Services(loaded, database, keys, web, Hub(database, keys), nearby))
    finally:
        await web.close()
        await database.close()


def find_deployment() -> tuple[dict[str, str], Path | None]:
    """--data wins over DATABASE_URL, and that over the default folder."""
    env, data = settings.environment(), click.get_current_context().meta.get("data")
    if data is None and env.get("DATABASE_URL"):
        return env, None
    data = data or DEFAULT_DATA
    if (left := settings_left_in(data)) is None:
        raise StartupError(
            f"No `spotter dev` is running on {data}. Start it, name its folder with --data, "
            "or set DATABASE_URL."
        )
    folder = private_folder(data).absolute()
    ports = sorted(int(file.stem.split()[1]) for file in folder.glob("nodes/node *.pid"))
    origin = f"http://127.0.0.1:{ports[0] if ports else 8000}"
    return env | left | {"PUBLIC_BASE_URL": origin, "PGBOUNCER": "false"}, folder


def _offer_data_option(command: click.Command) -> None:
    """To the group and to every command, so that it works wherever it is typed."""

    def note(context: click.Context, option: click.Parameter, data: Path | None) -> None:
        if data:
            context.meta["data"] = data

    if not any(parameter.name == "data" for parameter in command.params):
        text = f"The folder of a running `spotter dev`. Without DATABASE_URL it is {DEFAULT_DATA}."
        click.option("--data", type=Path, expose_value=False, callback=note, help=text)(command)
    for child in getattr(command, "commands", {}).values():
        _offer_data_option(child)
