"""The search's expressions on a server without PostGIS. Distances in its index are chords."""

from geo.grid import EARTH_RADIUS_KM
from storage.partners.deck import Expressions

# The extension's Earth is a little larger than PostGIS's.
_RADIUS_M = EARTH_RADIUS_KM * 1000

EXPRESSIONS = Expressions(
    seeker_point="ll_to_earth($1, $2)::cube",
    within=f"e.point && cube_enlarge(me.point, bound.metres * earth() / {_RADIUS_M} + 1, 3)",
    nearness="e.point <-> me.point",
    metres=f"2 * {_RADIUS_M} * asin(least(1, near.nearness / (2 * earth())))",
)
