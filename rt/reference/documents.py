"""Both documents, from whatever has been declared in this process."""

import json
from collections.abc import Iterator
from importlib.metadata import version
from typing import NamedTuple

from rt.reference import asyncapi, openapi
from rt.reference.schemas import Catalogue, Json

_CONVENTIONS = (
    "Ids are UUIDs and times are ISO 8601 in UTC. Quantities are in kg, metres and seconds unless "
    "the name says otherwise. Later releases add fields, events and enum values: ignore those "
    "that you do not know. The names of schemas are labels, and may change."
)


class Documents(NamedTuple):
    openapi: Json
    asyncapi: Json

    @property
    def schemas(self) -> Json:
        return dict(self.asyncapi["components"]["schemas"] | self.openapi["components"]["schemas"])

    def routes(self) -> Iterator[tuple[str, Json]]:
        """Each as "METHOD /path", without the operations over HTTP."""
        for path, methods in self.openapi["paths"].items():
            if not path.startswith(openapi.OPERATIONS_PATH):
                yield from ((f"{m.upper()} {path}", route) for m, route in methods.items())


def build() -> Documents:
    catalogue = Catalogue(
        [*openapi.taken_types(), *asyncapi.taken_types()],
        [*openapi.given_types(), *asyncapi.given_types()],
    )
    info = {"title": "Spotter", "version": version("spotter-server"), "description": _CONVENTIONS}
    built = openapi.build(catalogue, info), asyncapi.build(catalogue, info)
    # As they will be read back, or a default of () would differ from the committed [].
    return Documents(*json.loads(json.dumps(built)))


def as_text(document: Json) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"
