"""The muscles that a file names for an exercise: FitNotes' category, or Liftosaur's targets."""

from handlers.imports.parsing.headers import plain
from storage.training.exercises import Muscle

_CATEGORIES: dict[str, tuple[Muscle, ...]] = {
    "abs": ("abs",),
    "back": ("upper_back", "lats"),
    "biceps": ("biceps",),
    "cardio": ("cardio",),
    "chest": ("chest",),
    "legs": ("quads", "hamstrings", "glutes"),
    "shoulders": ("shoulders",),
    "triceps": ("triceps",),
}
# How the anatomical names begin.
_ANATOMY: dict[Muscle, tuple[str, ...]] = {
    "chest": ("pectoralis",),
    "shoulders": ("deltoid", "infraspinatus"),
    "biceps": ("bicepsbrachii", "brachialis"),
    "triceps": ("tricepsbrachii",),
    "forearms": ("brachioradialis", "wristextensor", "wristflexor"),
    "lats": ("latissimus",),
    "upper_back": ("teres", "trapeziuslower", "trapeziusmiddle"),
    "traps": ("trapeziusupper", "levator"),
    "neck": ("splenius", "sternocleidomastoid"),
    "lower_back": ("erector",),
    "abs": ("rectusabdominis",),
    "obliques": ("obliques",),
    "glutes": ("gluteus",),
    "quads": ("quadriceps",),
    "hamstrings": ("hamstrings",),
    "adductors": ("adductor", "pectine"),
    "abductors": ("tensorfasciae",),
    "hip_flexors": ("iliopsoas", "sartorius"),
    "calves": ("gastrocnemius", "soleus"),
}


def muscles_in(cell: str) -> tuple[Muscle, ...]:
    named = (
        muscle
        for name in cell.split(",")
        for muscle, beginnings in _ANATOMY.items()
        if plain(name).startswith(beginnings)
    )
    return _CATEGORIES.get(plain(cell)) or tuple(dict.fromkeys(named))
