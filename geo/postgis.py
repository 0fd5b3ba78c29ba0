"""The search's expressions on PostGIS, built with GeoAlchemy2 and compiled once."""

from typing import Any

from geoalchemy2 import functions as postgis
from sqlalchemy import ColumnElement, Float, func, literal_column
from sqlalchemy.dialects import postgresql


def _column(name: str) -> ColumnElement[Any]:
    return literal_column(name, Float)


def _geography(table: str) -> ColumnElement[Any]:
    point = postgis.ST_MakePoint(_column(f"{table}.lon"), _column(f"{table}.lat"))
    return func.geography(postgis.ST_SetSRID(point, 4326))


def _compile(expression: ColumnElement[Any]) -> str:
    dialect = postgresql.dialect()  # type: ignore[no-untyped-call]
    return str(expression.compile(dialect=dialect, compile_kwargs={"literal_binds": True}))


_here, _there = _geography("me"), _geography("l")

# On the sphere, not the spheroid, so that both back ends agree.
NEAR = _compile(postgis.ST_DWithin(_there, _here, _column("me.max_distance_km") * 1001, False))
DISTANCE_KM = _compile(postgis.ST_Distance(_there, _here, False) * 0.001)
