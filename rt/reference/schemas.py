"""JSON schemas of the declared types, under names that code generators can use."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, get_origin

import msgspec
from msgspec import inspect

from handlers.core.fields import PORTABLE_PATTERNS

Json = dict[str, Any]

PREFIX = "#/components/schemas/"
NULL: Json = {"type": "null"}
TEXT: Json = {"type": "string"}


class Catalogue:
    """`taken` are the types that clients send, and `given` those that they receive."""

    def __init__(self, taken: Iterable[Any], given: Iterable[Any]) -> None:
        taken, given = list(taken), list(given)
        taken_structs, given_structs = _structs_in(taken), _structs_in(given)
        kinds = list(dict.fromkeys([*taken, *given, *given_structs]))
        schemas, components = msgspec.json.schema_components(kinds, ref_template=PREFIX + "{name}")
        by_kind = dict(zip(kinds, schemas, strict=True))
        for kind, struct in given_structs.items():
            if kind not in taken_structs and not struct.array_like:
                _describe_as_sent(components[name_of(by_kind[kind])], struct)
        names = _identifiers(list(components))

        def publish(node: Json) -> Json:
            node = {key: value for key, value in node.items() if key != "discriminator"}
            if portable := PORTABLE_PATTERNS.get(node.get("pattern", "")):
                node["pattern"] = portable
            return node | {"$ref": PREFIX + names[name_of(node)]} if "$ref" in node else node

        self._by_kind = {kind: rewrite(schema, publish) for kind, schema in by_kind.items()}
        self.components = {
            names[name]: rewrite(schema, publish) | {"title": names[name]}
            for name, schema in components.items()
        }

    def refer(self, kind: Any) -> Json:
        return self._by_kind[kind]

    def expand(self, kind: Any) -> Json:
        schema = resolve(self.refer(kind), self.components)
        return {key: value for key, value in schema.items() if key != "title"}


def name_of(reference: Json) -> str:
    return str(reference["$ref"]).rpartition("/")[2]


def resolve(schema: Json, components: Json) -> Json:
    return dict(components[name_of(schema)]) if "$ref" in schema else schema


def record(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def rewrite(schema: Json, change: Callable[[Json], Json]) -> Json:
    """Changes a schema and each schema in it, but no field that is merely named like a keyword."""
    copy = dict(schema)
    for key in ("items", "additionalProperties", "propertyNames"):
        if isinstance(copy.get(key), dict):
            copy[key] = rewrite(copy[key], change)
    for key in ("anyOf", "prefixItems"):
        if key in copy:
            copy[key] = [rewrite(each, change) for each in copy[key]]
    if "properties" in copy:
        copy["properties"] = {name: rewrite(s, change) for name, s in copy["properties"].items()}
    return change(copy)


def used_by(document: object, components: Json) -> Json:
    """The components that a document refers to, however indirectly."""
    found: Json = {}
    waiting = [document]
    while waiting:
        text = msgspec.json.encode(waiting.pop()).decode()
        for name in set(re.findall(rf'"\$ref":"{PREFIX}(\w+)"', text)) - found.keys():
            found[name] = components[name]
            waiting.append(components[name])
    return dict(sorted(found.items()))


def _structs_in(kinds: list[Any]) -> dict[Any, inspect.StructType]:
    found: dict[Any, inspect.StructType] = {}
    seen: set[int] = set()
    described = inspect.multi_type_info(kinds)
    waiting: list[object] = [described]
    while waiting:
        node = waiting.pop()
        if isinstance(node, tuple):
            waiting += node
        elif isinstance(node, inspect.Type | inspect.Field) and id(node) not in seen:
            seen.add(id(node))
            if isinstance(node, inspect.StructType):
                found[node.cls] = node
            waiting += msgspec.structs.astuple(node)
    return found


def _describe_as_sent(schema: Json, struct: inspect.StructType) -> None:
    """msgspec describes what it would read. What it writes is more definite."""
    config = (get_origin(struct.cls) or struct.cls).__struct_config__
    unset = {
        f.encode_name for f in msgspec.structs.fields(struct.cls) if f.default is msgspec.UNSET
    }
    for field in struct.fields:
        described = schema["properties"][field.encode_name]
        if not (field.required or config.omit_defaults or field.encode_name in unset):
            schema["required"].append(field.encode_name)
            described.pop("default", None)
        options = field.type.types if isinstance(field.type, inspect.UnionType) else (field.type,)
        if any(isinstance(option, inspect.DateTimeType) for option in options):
            for option in described.get("anyOf", [described]):
                if option.get("type") == "string":
                    option["format"] = "date-time"


def _identifiers(names: list[str]) -> dict[str, str]:
    """msgspec gives namesakes their whole path. Each keeps as much of it as tells it apart."""
    depths = dict.fromkeys(names, 1)

    def shorten(name: str) -> str:
        words = re.findall(r"[A-Za-z0-9]+", " ".join(name.split(".")[-depths[name] :]))
        return "".join(word[0].upper() + word[1:] for word in words)

    while True:
        counts = Counter(map(shorten, names))
        clashing = [name for name in names if counts[shorten(name)] > 1]
        longer = [name for name in clashing if depths[name] <= name.count(".")]
        if not longer:
            numbers = {name: str(number) for number, name in enumerate(sorted(clashing), 1)}
            return {name: shorten(name) + numbers.get(name, "") for name in names}
        for name in longer:
            depths[name] += 1
