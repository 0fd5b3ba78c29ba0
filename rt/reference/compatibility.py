"""Finds what a change takes from programs written against the earlier documents.

Shapes are compared, not the names of records. What clients send may only be accepted more widely.
What they receive may gain fields and enum values, but no other types.
"""

from collections.abc import Iterator
from typing import Any

from rt.reference.asyncapi import declared
from rt.reference.documents import Documents
from rt.reference.schemas import Json, name_of, resolve

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_RULES = ("pattern", "format", "multipleOf", "uniqueItems")
_TYPES = {str: "string", bool: "boolean", int: "integer", float: "number", type(None): "null"}


def losses(old: Documents, new: Documents) -> list[str]:
    taken = Comparison(old.schemas, new.schemas, is_taken=True)
    given = Comparison(old.schemas, new.schemas, is_taken=False)
    return [*_route_losses(old, new, taken, given), *_socket_losses(old, new, taken, given)]


class Comparison:
    """Of schemas that travel one way: taken from clients, or given to them."""

    def __init__(self, old_components: Json, new_components: Json, *, is_taken: bool) -> None:
        self._old, self._new, self._is_taken = old_components, new_components, is_taken
        self._comparing: set[tuple[str, str]] = set()

    def losses(self, where: str, old: Json, new: Json) -> list[str]:
        if self._is_taken and "default" in old and old["default"] != new.get("default"):
            return [f"{where}: the default is no longer {old['default']!r}"]
        olds, news = _options(old, self._old), _options(new, self._new)
        found = []
        # Whatever the sender may send, the receiver must know.
        for sent in olds if self._is_taken else news:
            pairs = [(sent, n) for n in news] if self._is_taken else [(o, sent) for o in olds]
            fits = [self._option_losses(where, *pair) for pair in pairs if self._same_type(*pair)]
            verb = "is no longer accepted" if self._is_taken else "is a new type"
            closest = min(fits or [[f"{where}: {_type(sent)} {verb}"]], key=len)
            found += closest
        return found

    def _same_type(self, old: Json, new: Json) -> bool:
        sent, known = (_type(old), _type(new)) if self._is_taken else (_type(new), _type(old))
        return known in (sent, "anything") or (sent, known) == ("integer", "number")

    def _option_losses(self, where: str, old: Json, new: Json) -> list[str]:
        pair = old.get("title", ""), new.get("title", "")
        if pair in self._comparing:  # A record that contains itself.
            return []
        if all(pair):
            self._comparing.add(pair)
        found = [f"{where}: {loss}" for loss in self._value_losses(old, new)]
        found += self._field_losses(where, old, new)
        found += self._item_losses(where, old, new)
        self._comparing.discard(pair)
        return found

    def _value_losses(self, old: Json, new: Json) -> Iterator[str]:
        if "enum" in old and "enum" in new:
            yield from (f"{v!r} is gone" for v in old["enum"] if v not in new["enum"])
        elif self._is_taken and "enum" in new:
            yield "only some values are accepted now"
        if not self._is_taken:
            if "format" in old and old["format"] != new.get("format"):
                yield f"the format is no longer {old['format']}"
            return
        for key in (*_LOWER_BOUNDS, *_UPPER_BOUNDS, *_RULES):
            if key in new and _is_stricter(key, old.get(key), new[key]):
                yield f"{key} is now {new[key]}"
        if new.get("additionalProperties") is False and "additionalProperties" not in old:
            yield "unknown fields are refused now"

    def _field_losses(self, where: str, old: Json, new: Json) -> Iterator[str]:
        fields = new.get("properties", {})
        for name, schema in old.get("properties", {}).items():
            if name in fields:
                yield from self.losses(f"{where}.{name}", schema, fields[name])
            else:
                yield f"{where}.{name}: removed"
        before, after = set(old.get("required", ())), set(new.get("required", ()))
        if self._is_taken:
            yield from (f"{where}.{name}: newly required" for name in sorted(after - before))
        else:
            lapsed = (before - after) & fields.keys()
            yield from (f"{where}.{name}: may be missing now" for name in sorted(lapsed))

    def _item_losses(self, where: str, old: Json, new: Json) -> Iterator[str]:
        olds, news = _parts(old), _parts(new)
        for part in sorted(olds.keys() | news.keys()):
            yield from self.losses(where + part, olds.get(part, {}), news.get(part, {}))


def _is_stricter(key: str, old: Any, new: Any) -> bool:
    if old is None or key in _RULES:
        return bool(old != new)
    return bool(new > old if key in _LOWER_BOUNDS else new < old)


def _parts(schema: Json) -> dict[str, Json]:
    items = schema.get("prefixItems", schema.get("items"))
    parts = {f"[{n}]": s for n, s in enumerate(items)} if isinstance(items, list) else {"[]": items}
    parts |= {".*": schema.get("additionalProperties"), " keys": schema.get("propertyNames")}
    return {name: part for name, part in parts.items() if isinstance(part, dict)}


def _options(schema: Json, components: Json) -> list[Json]:
    """The members of a union, each of one type."""
    schema = resolve(schema, components)
    if "anyOf" in schema:
        return [option for each in schema["anyOf"] for option in _options(each, components)]
    values = [schema["const"]] if "const" in schema else schema.get("enum")
    if values is None:
        return [schema]
    by_type: dict[str, list[object]] = {}
    for value in values:
        by_type.setdefault(_TYPES[type(value)], []).append(value)
    return [
        {"type": kind} if kind == "null" else {"type": kind, "enum": of_type}
        for kind, of_type in by_type.items()
    ]


def _type(option: Json) -> str:
    return str(option.get("type", "anything"))


def _route_losses(
    old: Documents, new: Documents, taken: Comparison, given: Comparison
) -> Iterator[str]:
    routes = dict(new.routes())
    for name, before in old.routes():
        if (after := routes.get(name)) is None:
            yield f"{name}: removed"
            continue
        if "security" in after and "security" not in before:
            yield f"{name}: needs a login now"
        yield from taken.losses(f"{name} parameters", _parameters(before), _parameters(after))
        bodies = before.get("requestBody", {}), after.get("requestBody", {})
        if bodies[1].get("required") and not bodies[0]:
            yield f"{name} body: newly required"
        yield from _content_losses(f"{name} body", *bodies, taken)
        for status, response in before["responses"].items():
            if (now := after["responses"].get(status)) is None:
                yield f"{name} {status}: removed"
            else:
                yield from _content_losses(f"{name} {status}", response, now, given)
    errors = (documents.openapi["components"]["responses"]["Error"] for documents in (old, new))
    yield from _content_losses("error", next(errors), next(errors), given)


def _parameters(route: Json) -> Json:
    """As the fields of one record."""
    inline = [each for each in route.get("parameters", ()) if "$ref" not in each]
    headers: Json = {name_of(each): {} for each in route.get("parameters", ()) if "$ref" in each}
    return {
        "properties": headers | {each["name"]: each["schema"] for each in inline},
        "required": [each["name"] for each in inline if each["required"]],
    }


def _content_losses(where: str, old: Json, new: Json, comparison: Comparison) -> Iterator[str]:
    for media, before in old.get("content", {}).items():
        if (after := new.get("content", {}).get(media)) is not None:
            yield from comparison.losses(where, before.get("schema", {}), after.get("schema", {}))
        elif media != "*/*":
            yield f"{where}: {media} removed"


def _socket_losses(
    old: Documents, new: Documents, taken: Comparison, given: Comparison
) -> Iterator[str]:
    ways = {"call": {"call": taken, "result": given}, "event": {"event": given}}
    for prefix, parts in ways.items():
        current = {each["title"]: (each, s) for each, s in declared(new.asyncapi, prefix)}
        for before, schemas in declared(old.asyncapi, prefix):
            name = before["title"]
            if name not in current:
                yield f"{name} {prefix}: removed"
                continue
            after, new_schemas = current[name]
            yield from (f"{name} {prefix}: {loss}" for loss in _promise_losses(before, after))
            for part, comparison in parts.items():
                yield from comparison.losses(f"{name} {part}", schemas[part], new_schemas[part])
    auths = (d.asyncapi["channels"]["connect"]["messages"]["auth"]["payload"] for d in (old, new))
    yield from taken.losses("connect auth", next(auths), next(auths))
    rooms = ({"properties": documents.asyncapi["x-rooms"]} for documents in (old, new))
    yield from given.losses("rooms", next(rooms), next(rooms))


def _promise_losses(old: Json, new: Json) -> Iterator[str]:
    if old.get("x-kind") != new.get("x-kind"):
        yield f"no longer a {old['x-kind']} operation"
    if old.get("x-durable") and not new["x-durable"]:
        yield "no longer durable"
    if "x-roles" in new and not set(old.get("x-roles", ["anyone"])) <= set(new["x-roles"]):
        yield f"only for {', '.join(new['x-roles'])} now"
