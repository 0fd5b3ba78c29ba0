"""The search's expressions on PostGIS, built with GeoAlchemy2 and compiled once."""

from typing import Any

from geoalchemy2 import Geography
from geoalchemy2 import functions as postgis
from sqlalchemy import ColumnElement, Float, func, literal_column
from sqlalchemy.dialects import postgresql

from storage.partners.deck import Expressions


def _number(name: str) -> ColumnElement[Any]:
    return literal_column(name, Float)


def _compile(expression: ColumnElement[Any]) -> str:
    dialect = postgresql.dialect()  # type: ignore[no-untyped-call]
    return str(expression.compile(dialect=dialect, compile_kwargs={"literal_binds": True}))


_here, _there = (literal_column(f"{table}.point", Geography) for table in ("me", "e"))
_seeker = postgis.ST_SetSRID(postgis.ST_MakePoint(_number("$2"), _number("$1")), 4326)

# On the sphere, not the spheroid, so that both back ends agree. That is what <-> measures.
EXPRESSIONS = Expressions(
    seeker_point=_compile(func.geography(_seeker)),
    within=_compile(postgis.ST_DWithin(_there, _here, _number("bound.metres") + 1, False)),
    nearness=_compile(_there.op("<->")(_here)),
    metres="near.nearness",
)
