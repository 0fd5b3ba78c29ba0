from math import asin, atan2, cos, degrees, radians, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geo.fences import Fence


def walk(lat, lon, bearing, metres):
    """Where that leads, as [longitude, latitude]."""
    lat, bearing, arc = radians(lat), radians(bearing), metres / 6_371_008.8
    end = asin(sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(bearing))
    turn = atan2(sin(bearing) * sin(arc), cos(lat) * cos(arc) - sin(lat) * sin(arc) * cos(bearing))
    return [(lon + degrees(turn) + 180) % 360 - 180, degrees(end)]


def circle(lat, lon, metres):
    return [walk(lat, lon, bearing % 360, metres) for bearing in range(0, 361, 5)]


@given(
    st.floats(-90, 90) | st.sampled_from([89.9995, -90]),
    st.floats(-180, 180) | st.just(179.9999),
    st.floats(0, 360),
    st.floats(1, 2000),
)
def test_a_ring_shaped_fence_measures_true_anywhere(lat, lon, bearing, metres):
    fence = Fence.checked([circle(lat, lon, 300), circle(lat, lon, 100)])
    expected = max(0, metres - 300, 100 - metres)
    point = reversed(walk(lat, lon, bearing, metres))
    assert fence.metres_from(*point) == pytest.approx(expected, abs=0.5)
