from hypothesis import given
from hypothesis import strategies as st

from geo.grid import snap
from tests.support.earth import haversine_km

points = st.tuples(st.floats(-90, 90), st.floats(-180, 180))


@given(points)
def test_a_point_moves_less_than_a_kilometre_and_then_stays(point):
    snapped = snap(*point)
    assert haversine_km(point, snapped) < 1
    assert snap(*snapped) == snapped


@given(points)
def test_cells_do_not_shrink_towards_the_poles(point):
    lat, lon = snap(*point)
    east = snap(lat, (point[1] + 0.013 + 180) % 360 - 180)
    assert east == (lat, lon) or haversine_km((lat, lon), east) > 0.8


def test_both_sides_of_the_date_line_are_one_meridian():
    assert snap(10, 180) == snap(10, -180)
