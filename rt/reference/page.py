"""The readable reference: one page, without scripts or anything to fetch."""

import json
import re
from collections.abc import Iterator

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape

from rt.reference.asyncapi import declared
from rt.reference.documents import Documents
from rt.reference.schemas import Json, name_of, resolve, used_by

_BOUNDS = {
    "minimum": "at least {}",
    "exclusiveMinimum": "over {}",
    "maximum": "at most {}",
    "exclusiveMaximum": "under {}",
    "minLength": "{} or more characters",
    "maxLength": "up to {} characters",
    "minItems": "{} or more items",
    "maxItems": "up to {} items",
}


def render(documents: Documents) -> str:
    schemas = documents.schemas
    environment = Environment(
        loader=PackageLoader("rt.reference"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "prose": _prose,
        "type": _type,
        "notes": lambda schema: "; ".join(dict.fromkeys(_notes(schema))),
        "resolved": lambda schema: resolve(schema, schemas),
        "name": name_of,
    }
    return environment.get_template("reference.html").render(
        info=documents.openapi["info"],
        components=documents.openapi["components"],
        routes=list(documents.routes()),
        calls=list(declared(documents.asyncapi, "call")),
        events=list(declared(documents.asyncapi, "event")),
        rooms=documents.asyncapi["x-rooms"],
        connect=documents.asyncapi["operations"]["connect"],
        auth=documents.asyncapi["channels"]["connect"]["messages"]["auth"]["payload"],
        records=_nested_records(documents),
    )


def _nested_records(documents: Documents) -> Json:
    """Those that a field links to. A payload or a result is shown where it is used."""
    events = [schemas["event"] for _, schemas in declared(documents.asyncapi, "event")]
    routes = [
        [route.get("parameters"), route.get("requestBody")] for _, route in documents.routes()
    ]
    return used_by([documents.schemas, events, routes], documents.schemas)


def _prose(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _type(schema: Json) -> Markup:
    if "$ref" in schema:
        return Markup('<a href="#record-{0}">{0}</a>').format(name_of(schema))
    if "anyOf" in schema:
        return Markup(" or ").join(map(_type, schema["anyOf"]))
    if "enum" in schema:
        return Markup(" or ").join(json.dumps(value) for value in schema["enum"])
    items = schema.get("prefixItems", schema.get("items"))
    if isinstance(items, list):
        return Markup("[{}]").format(Markup(", ").join(map(_type, items)))
    if items:
        return Markup("list of {}").format(_type(items))
    if isinstance(values := schema.get("additionalProperties"), dict):
        return Markup("map of {}").format(_type(values))
    return escape(schema.get("format") or schema.get("type", "anything"))


def _notes(schema: Json) -> Iterator[str]:
    if description := schema.get("description"):
        yield description
    yield from (words.format(schema[key]) for key, words in _BOUNDS.items() if key in schema)
    for option in schema.get("anyOf", ()):
        yield from _notes(option)
    if schema.get("default") is not None:
        yield f"default `{json.dumps(schema['default'], ensure_ascii=False)}`"
