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


def box(lat: float, lon: float, km: float) -> tuple[float, float, float, float]:
    """South, north, west and east of a circle. Over a pole or the date line, it goes all round."""
    angle = km / EARTH_RADIUS_KM
    south, north = lat - degrees(angle), lat + degrees(angle)
    if south > -90 and north < 90:
        half_width = degrees(asin(min(1, sin(angle) / cos(radians(lat)))))
        if abs(lon) + half_width < 180:
            return south, north, lon - half_width, lon + half_width
    return south, north, -180, 180
