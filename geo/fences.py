"""Geofences: GeoJSON polygons, laid flat in metres for Shapely."""

import re
from typing import Self

import shapely

from geo import sphere
from geo.grid import EARTH_RADIUS_KM
from storage.errors import Refusal

Rings = list[list[list[float]]]

# Room for a campus or a park. Up to here, the flat map is true to a few centimetres.
MAX_SPAN_KM = 10
MIN_AREA_M2 = 4
_RADIUS_M = EARTH_RADIUS_KM * 1000
# Rounding must not put a point on the edge outside.
_EDGE_M = 0.05
_FAULTS = {
    "Self-intersection": "crosses itself",
    "Ring Self-intersection": "crosses or touches itself",
    "Hole lies outside shell": "has a hole outside its outline",
    "Too few points in geometry component": "has a ring with fewer than three corners",
}


class Fence:
    """Drawn on the plane that touches the Earth at its first corner."""

    def __init__(self, rings: Rings) -> None:
        lon, lat = rings[0][0]
        self._up = sphere.vector(lat, lon)
        self._east, self._north = sphere.vector(0, lon + 90), sphere.vector(lat + 90, lon)
        outline, *holes = ([self._flat(lat, lon) for lon, lat in ring] for ring in rings)
        self.shape = shapely.Polygon(outline, holes)

    @classmethod
    def checked(cls, rings: Rings) -> Self:
        """Refuses what is no usable fence, saying where the fault is."""
        for number, ring in enumerate(rings):
            _check_ring(ring, f"fence.coordinates[{number}]")
        first, *others = (sphere.vector(lat, lon) for ring in rings for lon, lat in ring)
        if any(sphere.distance_km(first, other) > MAX_SPAN_KM for other in others):
            message = f"The fence is too large: stay within {MAX_SPAN_KM} km of its first position."
            raise Refusal("invalid", message, "fence")
        fence = cls(rings)
        if fence.shape.convex_hull.area >= MIN_AREA_M2 and not fence.shape.is_valid:
            raise Refusal("invalid", _explain(fence), "fence")
        if fence.shape.area < MIN_AREA_M2:
            raise Refusal("invalid", f"The fence must enclose {MIN_AREA_M2} m² or more.", "fence")
        return fence

    @property
    def centre(self) -> tuple[float, float]:
        return self.lat_lon(self.shape.centroid.x, self.shape.centroid.y)

    def metres_from(self, lat: float, lon: float) -> float:
        """How far outside the point is, or 0."""
        # The far side of the Earth would be drawn onto the plane too.
        if (km := sphere.distance_km(self._up, sphere.vector(lat, lon))) > 10 * MAX_SPAN_KM:
            return km * 1000
        return max(0, self.shape.distance(shapely.Point(self._flat(lat, lon))) - _EDGE_M)

    def lat_lon(self, east_m: float, north_m: float) -> tuple[float, float]:
        axes = zip(self._up, self._east, self._north, strict=True)
        lat, lon = sphere.lat_lon(*(u * _RADIUS_M + e * east_m + n * north_m for u, e, n in axes))
        return round(lat, 6), round(lon, 6)

    def _flat(self, lat: float, lon: float) -> tuple[float, float]:
        point = sphere.vector(lat, lon)
        return _dot(point, self._east) * _RADIUS_M, _dot(point, self._north) * _RADIUS_M


def _dot(a: sphere.Vector, b: sphere.Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _check_ring(ring: list[list[float]], field: str) -> None:
    for number, (lon, lat) in enumerate(ring):
        for name, value, most in (("longitude", lon, 180), ("latitude", lat, 90)):
            if not -most <= value <= most:
                message = (
                    f"The {name} {value:g} is impossible: it must be from -{most} to {most}. "
                    "A GeoJSON position is [longitude, latitude]."
                )
                raise Refusal("invalid", message, f"{field}[{number}]")
    if ring and ring[0] != ring[-1]:
        raise Refusal("invalid", "The ring is not closed: end it with its first position.", field)
    if len(ring) < 4:
        raise Refusal("invalid", "A ring needs three corners, so four positions or more.", field)


def _explain(fence: Fence) -> str:
    reason, _, place = shapely.is_valid_reason(fence.shape).partition("[")
    message = f"The fence {_FAULTS.get(reason, 'is not a valid polygon')}"
    if found := re.match(r"(\S+) (\S+)\]", place):
        lat, lon = fence.lat_lon(float(found[1]), float(found[2]))
        message += f" near [{lon}, {lat}]"
    return f"{message} ({reason.lower()})."
