"""The search's distance on a server without PostGIS."""

from geo.grid import EARTH_RADIUS_KM

METRES = f"""
    {2000 * EARTH_RADIUS_KM} * asin(least(1, sqrt(
        sind((lat - $1) / 2) ^ 2 + cosd(lat) * cosd($1) * sind((lon - $2) / 2) ^ 2
    )))
"""
