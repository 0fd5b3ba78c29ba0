"""`spotter admin catalogue`: the exercises that every user can choose from."""

from typing import get_args
from uuid import uuid4

import click

from handlers.core.call import Work
from handlers.training.exercise_names import name_key, name_keys, search
from handlers.training.exercises import CreateExercise
from rt.admin.group import admin, with_work
from rt.dispatch.validation import validate
from storage import audit
from storage.errors import Refusal
from storage.training import exercises
from storage.training.exercises import Equipment, Exercise, Measure, Muscle


@admin.group()
def catalogue() -> None:
    """List and add exercises."""


@catalogue.command("list")
@click.argument("query", default="")
def list_entries(query: str) -> None:
    """Print the catalogue, or what a search for QUERY finds, with tabs between the columns."""
    for exercise in search(with_work(lambda work: exercises.choices(work.db)), query):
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
    fields = {"name": name.strip(), **details}
    lists = {"muscles": list(dict.fromkeys(muscles)), "aliases": list(aliases)}
    new = validate({**fields, **lists}, CreateExercise)

    async def insert(work: Work) -> Exercise:
        taken = {key: e.name for e in await exercises.choices(work.db) for key in name_keys(e)}
        for given in (new.name, *new.aliases):
            if known := taken.get(name_key(given)):
                raise Refusal("conflict", f"The catalogue already has {given}, as {known}.")
        added = await exercises.add_to_catalogue(work.db, new.as_exercise(uuid4(), None))
        await audit.record_for_system(work.db, "catalogue:add", added.id)
        return added

    _print(with_work(insert))


def _print(e: Exercise) -> None:
    columns = [str(e.id), e.name, e.measure, e.equipment, ",".join(e.muscles), ",".join(e.aliases)]
    click.echo("\t".join(columns))
