"""Finding exercises, and keeping personal ones."""

import re
from functools import partial
from typing import Annotated
from uuid import UUID, uuid4

import msgspec
from msgspec import UNSET, Meta, UnsetType

from handlers.core.call import Call, on_behalf_of
from handlers.core.declare import event, job, read, write
from handlers.core.fields import (
    Cursor,
    Empty,
    PageSize,
    Payload,
    Title,
    WritePayload,
)
from handlers.core.services import Services
from handlers.core.transactions import write_as
from handlers.rules.words import check_text
from handlers.training import catalogue
from handlers.training.exercise_fields import (
    Aliases,
    Description,
    Instructions,
    LanguageTag,
    Link,
    Muscles,
    Pieces,
)
from handlers.training.exercise_names import same_name
from handlers.training.exercise_search import Findable, search
from handlers.training.exercise_terms import is_assisted
from handlers.training.exercise_variants import traits
from handlers.training.history import history_changed
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.training import exercises
from storage.training.exercises import Equipment, Exercise, Filter, Measure, Muscle
from storage.waiting import in_thread

# Search ranks all of a user's exercises in memory.
MAX_PERSONAL = 2000
# Deleted ones stay for their sets, and an import compares names with them all.
MAX_PERSONAL_WITH_DELETED = 10_000


class Exercises(Record):
    exercises: list[Exercise]


class ExercisePage(Exercises):
    next: str | None


class ExerciseNews(Record):
    exercise: Exercise


class ExerciseRef(Record):
    exercise_id: UUID


SAVED = event("exercise:saved", ExerciseNews, "The user added or changed a personal exercise.")
DELETED = event("exercise:deleted", ExerciseRef, "The user took an exercise off the lists.")


class InLanguage(Payload, kw_only=True):
    """The catalogue's names come in this language, or else in English."""

    language: LanguageTag = "en"

    def __post_init__(self) -> None:
        self.language = re.split("[-_]", self.language)[0].lower()


class SearchExercises(InLanguage):
    query: Annotated[str, Meta(max_length=100)]
    limit: PageSize = 20


@read("exercise:search")
async def search_exercises(call: Call, request: SearchExercises) -> Exercises:
    """Exercises by name, short name, muscle or equipment, best first. Typos are forgiven."""
    listed = await catalogue.current(call.db)
    among = [*listed.findable, *map(Findable, await exercises.own(call.db))]
    among.sort(key=lambda findable: findable.exercise.name.lower())
    found = search(among, request.query, request.language)[: request.limit]
    return Exercises([listed.shown(exercise, request.language) for exercise in found])


class ListExercises(InLanguage):
    muscle: Muscle | None = None
    equipment: Equipment | None = None
    measure: Measure | None = None
    personal: bool | None = None
    # Only those that take no other pieces of equipment than these.
    available: Pieces | None = None
    cursor: Cursor | None = None
    limit: Annotated[int, Meta(ge=1, le=500)] = 500


@read("exercise:list")
async def list_exercises(call: Call, request: ListExercises) -> ExercisePage:
    """The catalogue and the caller's own exercises, by name. `personal` picks one of the two."""
    listed, language = await catalogue.current(call.db), request.language
    after = None
    if request.cursor is not None:
        after = listed.shown(await _at_cursor(call, request.cursor), language)
    only = msgspec.convert(request, Filter, from_attributes=True)
    found = await exercises.page(call.db, only, language, after, request.limit + 1)
    shown = [listed.shown(exercise, language) for exercise in found[: request.limit]]
    return ExercisePage(shown, shown[-1].id.hex if len(found) > len(shown) else None)


class GetExercise(InLanguage):
    exercise_id: UUID


@read("exercise:get")
async def get_exercise(call: Call, request: GetExercise) -> Exercise:
    """One from the catalogue, one of the caller's, or one in a set that the caller may see."""
    exercise = await exercises.get(call.db, request.exercise_id)
    return (await catalogue.current(call.db)).shown(exercise, request.language)


class RecogniseExercise(InLanguage):
    name: Title


class Recognised(Record):
    # The catalogue's exercise of that name, if it has one.
    exercise: Exercise | None
    muscles: list[Muscle]
    equipment: Equipment
    assisted: bool


@read("exercise:recognise")
async def recognise_exercise(call: Call, request: RecogniseExercise) -> Recognised:
    """What a name says, as an import would read it. It can fill in the form for a new exercise."""
    listed = await catalogue.current(call.db)

    def recognise() -> Recognised:
        if meaning := listed.meaning(request.name):
            known = listed.shown(meaning.exercise, request.language)
            return Recognised(known, known.muscles, known.equipment, known.measure == "assisted")
        return Recognised(None, *traits(request.name), is_assisted(request.name))

    return await in_thread(call.db, recognise)


class CreateExercise(WritePayload):
    name: Title
    measure: Measure = "weight_reps"
    muscles: Muscles = msgspec.field(default_factory=list)
    equipment: Equipment = "other"
    aliases: Aliases = msgspec.field(default_factory=list)
    exercise_id: UUID | None = None
    description: Description | None = None
    instructions: Instructions | None = None
    video_url: Link | None = None
    thumbnail_url: Link | None = None

    def as_exercise(self, exercise_id: UUID, owner_id: UUID) -> Exercise:
        return Exercise(
            exercise_id,
            self.name.strip(),
            list(dict.fromkeys(self.muscles)),
            self.equipment,
            self.measure,
            self.aliases,
            owner_id,
            description=self.description,
            instructions=self.instructions,
            video_url=self.video_url,
            thumbnail_url=self.thumbnail_url,
        )


@write("exercise:create")
async def create_exercise(call: Call, request: CreateExercise) -> Exercise:
    """Add a personal exercise. An `exerciseId` that the caller has added before returns that."""
    exercise_id = request.exercise_id or uuid4()
    stored = await exercises.find(call.db, exercise_id)
    if stored and stored.owner_id == call.user_id:
        return stored
    exercise = request.as_exercise(exercise_id, call.user_id)
    await check_room_for_exercises(call, 1)
    # A phone that chose the id may have queued sets behind it, which a refusal would lose.
    if request.exercise_id is None:
        await _check_name_is_free(call, exercise.name)
    if not await exercises.insert_personal(call.db, [exercise]):
        raise Refusal("conflict", "This exerciseId is taken.", "exerciseId")
    _announce(call, exercise)
    return exercise


async def check_room_for_exercises(call: Call, more: int, field: str | None = None) -> None:
    in_use, in_all = await exercises.count_own(call.db)
    if in_use + more > MAX_PERSONAL:
        raise Refusal("too_large", f"A user has {MAX_PERSONAL} personal exercises at most.", field)
    if in_all + more > MAX_PERSONAL_WITH_DELETED:
        most = f"{MAX_PERSONAL_WITH_DELETED} personal exercises at most"
        raise Refusal("too_large", f"A user has {most}, counting deleted ones.", field)


class UpdateExercise(WritePayload):
    exercise_id: UUID
    name: Title | None = None
    measure: Measure | None = None
    muscles: Muscles | None = None
    equipment: Equipment | None = None
    aliases: Aliases | None = None
    description: Description | UnsetType | None = UNSET
    instructions: Instructions | UnsetType | None = UNSET
    video_url: Link | UnsetType | None = UNSET
    thumbnail_url: Link | UnsetType | None = UNSET


@write("exercise:update")
async def update_exercise(call: Call, request: UpdateExercise) -> Exercise:
    """Change a personal exercise. Records and volumes follow. Null clears a text or a URL."""
    old = await _get_own(call, request.exercise_id)
    guide = {
        name: value
        for name in ("description", "instructions", "video_url", "thumbnail_url")
        if (value := getattr(request, name)) is not UNSET
    }
    exercise = msgspec.structs.replace(
        old,
        name=(request.name or old.name).strip(),
        measure=request.measure or old.measure,
        muscles=old.muscles if request.muscles is None else list(dict.fromkeys(request.muscles)),
        equipment=request.equipment or old.equipment,
        aliases=old.aliases if request.aliases is None else request.aliases,
        **guide,
    )
    if same_name(exercise.name) != same_name(old.name):
        await _check_name_is_free(call, exercise.name)
    if _texts(exercise) != _texts(old) and await exercises.is_in_a_shared_workout(call.db, old.id):
        for field, text in _texts(exercise).items():
            await check_text(call, field, text)
    await save_change(call, old, exercise)
    return exercise


async def save_change(call: Call, old: Exercise, exercise: Exercise) -> None:
    if exercise != old:
        await exercises.update(call.db, exercise)
        await history_changed(call, [exercise.id])
        if exercise.measure != old.measure:
            await call.enqueue(rebuild_others_records, ExerciseRef(exercise.id))
        _announce(call, exercise)


@job("exercise:rebuildRecords")
async def rebuild_others_records(services: Services, changed: ExerciseRef) -> None:
    """The measure says which records count, also for those who do not own the exercise."""
    async with services.database.connection() as db:
        athletes = await exercises.other_users(db, changed.exercise_id)
    rebuild = partial(history_changed, exercise_ids=[changed.exercise_id])
    for user_id in athletes:
        await write_as(services, on_behalf_of(user_id), rebuild)


class DeleteExercise(WritePayload):
    exercise_id: UUID


@write("exercise:delete")
async def delete_exercise(call: Call, request: DeleteExercise) -> Empty:
    """Take a personal exercise out of lists and search. Its sets stay."""
    await take_off_the_lists(call, await _get_own(call, request.exercise_id))
    return Empty()


async def take_off_the_lists(call: Call, exercise: Exercise) -> None:
    if not exercise.deleted:
        exercise.deleted = True
        await exercises.update(call.db, exercise)
        call.announce([user_room(call.user_id)], DELETED, ExerciseRef(exercise.id))


async def _at_cursor(call: Call, cursor: str) -> Exercise:
    try:
        return await exercises.get(call.db, UUID(cursor))
    except (ValueError, Refusal):
        raise Refusal("invalid", "cursor must be a `next` from this list.", "cursor") from None


async def _get_own(call: Call, exercise_id: UUID) -> Exercise:
    exercise = await exercises.get(call.db, exercise_id)
    if exercise.owner_id != call.user_id:
        raise Refusal("forbidden", "Only your own exercises can be changed.", "exerciseId")
    return exercise


def _texts(exercise: Exercise) -> dict[str, str | None]:
    return {
        "name": exercise.name,
        "aliases": "\n".join(exercise.aliases),
        "description": exercise.description,
        "instructions": exercise.instructions,
    }


async def _check_name_is_free(call: Call, name: str) -> None:
    own = await exercises.own(call.db)
    if same_name(name) in {same_name(exercise.name) for exercise in own}:
        raise Refusal("conflict", "You already have an exercise with this name.", "name")


def _announce(call: Call, exercise: Exercise) -> None:
    call.announce([user_room(call.user_id)], SAVED, ExerciseNews(exercise), subject=exercise.id)
