"""Distances worked out without the product's code."""

from math import asin, cos, radians, sin, sqrt


def haversine_km(a, b):
    (lat1, lon1), (lat2, lon2) = (map(radians, point) for point in (a, b))
    h = sin((lat2 - lat1) / 2) ** 2 + cos(lat1) * cos(lat2) * sin((lon2 - lon1) / 2) ** 2
    return 2 * 6371.0088 * asin(sqrt(min(h, 1)))
