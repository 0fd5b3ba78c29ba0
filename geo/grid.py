"""The fixed grid that every location is snapped to before it is stored."""

import math

EARTH_RADIUS_KM = 6371.0088
ROWS_PER_DEGREE = 111  # A row is about 1 km high.
# No point is further from the centre of its cell, the odd cells at the poles included.
MAX_SHIFT_KM = 1.5


def snap(lat: float, lon: float) -> tuple[float, float]:
    """The centre of the cell, about 1 km square, that holds the point."""
    row = min(math.floor((lat + 90) * ROWS_PER_DEGREE), 180 * ROWS_PER_DEGREE - 1)
    centre_lat = (row + 0.5) / ROWS_PER_DEGREE - 90
    # Fewer columns towards the poles, where cells of equal degrees would shrink to metres.
    columns = max(1, round(360 * ROWS_PER_DEGREE * math.cos(math.radians(centre_lat))))
    column = math.floor((lon + 180) / 360 * columns) % columns
    return round(centre_lat, 5), round((column + 0.5) / columns * 360 - 180, 5)
