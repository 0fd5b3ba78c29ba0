"""The bounds of a workout and its sets, the same whether they are logged or imported."""

KG_PER_LB = 0.45359237

MAX_REPS = 10_000
MAX_REPS_IN_RESERVE = 100
MAX_WEIGHT_KG = 2000
MAX_WEIGHT_LB = 4400
MAX_DISTANCE_M = 2_000_000
MAX_DURATION_S = 7 * 24 * 3600
MAX_CALORIES = 100_000
MAX_EXERTION = 10
MAX_LOAD = 1_000_000
MAX_SUPERSET_GROUP = 10_000
MAX_SET_NOTES = 2000
MAX_WORKOUT_NOTES = 10_000
# store_set() in SQL has the same.
MAX_SETS_PER_WORKOUT = 10_000


def to_kilograms(pounds: float) -> float:
    """Unrounded, so that converting back gives the pounds that were typed."""
    return round(pounds * KG_PER_LB, 10)
