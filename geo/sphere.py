"""Points as unit vectors, which have no seam at the date line or the poles."""

from math import asin, atan2, cos, degrees, dist, hypot, radians, sin

from geo.grid import EARTH_RADIUS_KM

Vector = tuple[float, float, float]


def vector(lat: float, lon: float) -> Vector:
    lat, lon = radians(lat), radians(lon)
    return cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)


def lat_lon(x: float, y: float, z: float) -> tuple[float, float]:
    return degrees(atan2(z, hypot(x, y))), degrees(atan2(y, x))


def distance_km(a: Vector, b: Vector) -> float:
    return 2 * EARTH_RADIUS_KM * asin(min(1, dist(a, b) / 2))
