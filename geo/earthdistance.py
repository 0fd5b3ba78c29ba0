"""The search's expressions on a server without PostGIS."""

from geo.grid import EARTH_RADIUS_KM

_HERE, _THERE = "ll_to_earth(me.lat, me.lon)", "ll_to_earth(l.lat, l.lon)"
# The extension's Earth is a little larger than PostGIS's.
_UNITS_PER_KM = f"(earth() / {EARTH_RADIUS_KM})"

NEAR = f"earth_box({_HERE}, me.max_distance_km * {_UNITS_PER_KM} * 1.001) @> {_THERE}"
DISTANCE_KM = f"earth_distance({_THERE}, {_HERE}) / {_UNITS_PER_KM}"
