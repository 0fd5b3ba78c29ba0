"""Finding exercises."""

from typing import Annotated

from msgspec import Meta

from handlers.core.call import Call
from handlers.core.declare import read
from handlers.core.fields import PageSize, Payload
from storage.records import Record
from storage.training import exercises
from storage.training.exercises import Exercise


class SearchExercises(Payload):
    query: Annotated[str, Meta(max_length=100)]
    limit: PageSize = 20


class Exercises(Record):
    exercises: list[Exercise]


@read("exercise:search")
async def search_exercises(call: Call, request: SearchExercises) -> Exercises:
    """Exercises by name, the best match first."""
    return Exercises(await exercises.search(call.db, request.query, request.limit))
