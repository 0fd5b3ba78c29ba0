"""The search's distance on a server without PostGIS."""

from geo.grid import EARTH_RADIUS_KM

METRES = f"""
    {2000 * EARTH_RADIUS_KM} * asin(least(1, sqrt(
        sin(radians(lat - $1) / 2) ^ 2
        + cos(radians(lat)) * (SELECT cos(radians($1))) * sin(radians(lon - $2) / 2) ^ 2
    )))
"""
