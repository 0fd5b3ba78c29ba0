"""`spotter admin catalogue`: the exercises that every user can choose from."""

import json
import tomllib
from typing import BinaryIO, get_args

import click

from handlers.core.call import Work
from handlers.training import catalogue as held
from handlers.training.corrections import Correction, Corrections, correct
from handlers.training.exercise_search import search
from rt.admin.group import admin, with_work
from rt.dispatch.validation import validate
from storage.catalogue import entries
from storage.errors import Refusal
from storage.training.exercises import Equipment, Exercise, Measure, Muscle


@admin.group()
def catalogue() -> None:
    """List, add, correct and retire exercises."""


@catalogue.command("list")
@click.argument("query", default="")
def list_entries(query: str) -> None:
    """Print the catalogue, or what a search for QUERY finds, with tabs between the columns."""
    for exercise in search(with_work(lambda work: held.current(work.db)).findable, query):
        _print(exercise)


@catalogue.command()
@click.argument("name")
@click.option(
    "--muscle",
    "muscles",
    type=click.Choice(get_args(Muscle)),
    multiple=True,
    required=True,
    help="Repeat it, the main one first.",
)
@click.option("--equipment", type=click.Choice(get_args(Equipment)), required=True)
@click.option("--measure", type=click.Choice(get_args(Measure)), default="weight_reps")
@click.option("--alias", "aliases", multiple=True, help="A short or other name. Repeat it.")
@click.option("--description")
@click.option("--instructions")
@click.option("--video-url", "videoUrl")
@click.option("--thumbnail-url", "thumbnailUrl")
def add(name: str, muscles: list[str], aliases: list[str], **details: str | None) -> None:
    """Add an exercise for all tenants."""
    lists = {"muscles": list(muscles), "aliases": list(aliases)}
    new = validate({"name": name, **details, **lists}, Correction)
    [added] = with_work(lambda work: correct(work, [new], only_new=True))
    _print(added)


@catalogue.command()
@click.argument("file", type=click.File("rb"))
def apply(file: BinaryIO) -> None:
    """Add, correct and retire the exercises of a TOML file: all of them, or none."""
    try:
        said = tomllib.loads(file.read().decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise Refusal("invalid", f"{file.name} is not TOML in UTF-8: {error}") from None
    corrections = validate(said, Corrections).exercise
    for exercise in with_work(lambda work: correct(work, corrections)):
        _print(exercise)


@catalogue.command()
def export() -> None:
    """Print what has been added, corrected and retired here, as a file for `apply`."""

    async def read(work: Work) -> list[entries.Stored]:
        return await entries.stored(work.db)

    for row in with_work(read):
        if corrections := dict(row.corrections or {}):
            names = {f"names.{key}": name for key, name in corrections.pop("names", {}).items()}
            click.echo("[[exercise]]")
            for key, value in {"name": row.first_name, **corrections, **names}.items():
                # JSON's strings, lists and booleans are TOML's too, but for this one character.
                text = json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
                click.echo(f"{key} = {text}")
            click.echo()


def _print(e: Exercise) -> None:
    columns = [str(e.id), e.name, e.measure, e.equipment, ",".join(e.muscles), ",".join(e.aliases)]
    click.echo("\t".join(columns))
