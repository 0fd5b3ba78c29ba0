"""The search's distance on PostGIS, built with GeoAlchemy2 and compiled once."""

from typing import Any

from geoalchemy2 import Geography
from geoalchemy2 import functions as postgis
from sqlalchemy import ColumnElement, Float, cast, literal_column
from sqlalchemy.dialects import postgresql


def _number(name: str) -> ColumnElement[Any]:
    return literal_column(name, Float)


def _compile(expression: ColumnElement[Any]) -> str:
    dialect = postgresql.dialect()  # type: ignore[no-untyped-call]
    return str(expression.compile(dialect=dialect, compile_kwargs={"literal_binds": True}))


def _point(lat: str, lon: str) -> ColumnElement[Any]:
    return cast(postgis.ST_MakePoint(_number(lon), _number(lat)), Geography(geometry_type=None))


# On the sphere, not the spheroid, so that both back ends agree.
METRES = _compile(postgis.ST_Distance(_point("lat", "lon"), _point("$1", "$2"), False))
