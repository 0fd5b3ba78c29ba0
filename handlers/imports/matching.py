"""Which exercise each name in a file stands for."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID, uuid4

import msgspec

from handlers.core.call import Call
from handlers.training import catalogue
from handlers.training.catalogue import Catalogue
from handlers.training.exercise_names import same_name
from handlers.training.exercise_terms import is_assisted
from handlers.training.exercise_variants import traits
from storage.catalogue import imported_names
from storage.imports.history import FileExercise, Source
from storage.training import exercises, merging
from storage.training.exercises import Exercise
from storage.waiting import in_thread


async def match_exercises(
    call: Call, source: Source, named: Sequence[FileExercise], *, dry_run: bool
) -> list[Exercise]:
    """For each exercise of the file: the user's own, else the catalogue's, else a new one."""
    merged = await merging.targets(call.db)
    matching = _Matching(
        call.user_id,
        source == "spotter",
        await catalogue.current(call.db),
        await exercises.own(call.db, with_deleted=True),
        set(merged),
        await imported_names.of_source(call.db, source),
    )
    matched = await in_thread(call.db, lambda: matching.run(named))
    if source != "spotter" and not dry_run:
        names = {e.id: n.name for n, e in zip(named, matched, strict=True) if not e.owner_id}
        await imported_names.note(call.db, source, names)
    targets = {
        exercise_id: await exercises.find(call.db, merged[exercise_id])
        for exercise_id in {exercise.id for exercise in matched} & merged.keys()
    }
    return [targets.get(exercise.id) or exercise for exercise in matched]


class _Matching:
    """No two names get one exercise: their app kept them apart, and with them their records."""

    def __init__(
        self,
        user_id: UUID,
        is_our_file: bool,
        listed: Catalogue,
        own: Sequence[Exercise],
        merged: set[UUID],
        earlier: dict[UUID, str],
    ) -> None:
        self._user_id = user_id
        self._is_our_file = is_our_file
        self._listed = listed
        self._merged = merged
        self._earlier = {same_name(name): listed.exercises[key] for key, name in earlier.items()}
        self._own: defaultdict[str, list[Exercise]] = defaultdict(list)
        for exercise in sorted(own, key=lambda e: (e.deleted, e.id not in merged)):
            self._own[same_name(exercise.name)].append(exercise)

    def run(self, named: Sequence[FileExercise]) -> list[Exercise]:
        named = [each if self._is_our_file else _with_assistance(each) for each in named]
        claims = [
            (claim[0], position, claim[1])
            for position, wanted in enumerate(named)
            if (claim := self._claim(wanted))
        ]
        holders: dict[UUID, int] = {}
        for _, position, exercise in sorted(claims, key=lambda claim: claim[:2]):
            holders.setdefault(exercise.id, position)
        held = {position: e for _, position, e in claims if holders[e.id] == position}
        return [held.get(at) or self._personal(wanted) for at, wanted in enumerate(named)]

    def _claim(self, wanted: FileExercise) -> tuple[tuple[int, ...], Exercise] | None:
        """The catalogue's exercise that the name asks for, and how doubtful that is."""
        mine = self._mine(wanted)
        is_theirs = mine and (not mine.deleted or mine.id in self._merged)
        if wanted.personal if self._is_our_file else is_theirs:
            return None
        earlier = self._earlier.get(same_name(wanted.name))
        if earlier and self._fits(earlier, wanted):
            return (0,), earlier
        meaning = self._listed.meaning(wanted.name)
        if meaning and self._fits(meaning.exercise, wanted):
            return (1, meaning.exercise.measure != wanted.measure, *meaning.doubt), meaning.exercise
        return None

    def _mine(self, wanted: FileExercise) -> Exercise | None:
        mine = self._own[same_name(wanted.name)]
        return next((e for e in mine if e.id in self._merged or self._fits(e, wanted)), None)

    def _fits(self, exercise: Exercise, wanted: FileExercise) -> bool:
        """Other apps' files say no measure, but for assistance."""
        is_said = self._is_our_file or wanted.measure == "assisted"
        return not is_said or exercise.measure == wanted.measure

    def _personal(self, wanted: FileExercise) -> Exercise:
        if mine := self._mine(wanted):
            return mine
        muscles, equipment = list(wanted.muscles), wanted.equipment
        if not self._is_our_file:
            meaning = self._listed.meaning(wanted.name)
            like = meaning.exercise if meaning else traits(wanted.name)
            # A file's own category is coarser than the name, but it is the user's word.
            if like.muscles and (not muscles or like.muscles[0] in muscles):
                muscles = list(like.muscles)
            equipment = like.equipment
        new = Exercise(uuid4(), wanted.name, muscles, equipment, wanted.measure, [], self._user_id)
        self._own[same_name(wanted.name)].append(new)
        return new


def _with_assistance(wanted: FileExercise) -> FileExercise:
    if is_assisted(wanted.name):
        return msgspec.structs.replace(wanted, measure="assisted")
    return wanted
