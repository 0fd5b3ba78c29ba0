"""Every bound that a payload or a route declares, at its value and one past it."""

import json
import math
import re
from datetime import UTC, datetime
from itertools import count
from uuid import uuid4

import msgspec.inspect as types
import pytest

import rt.http.app  # noqa: F401  Declares the routes.
from handlers.registry import OPERATIONS
from rt.dispatch.validation import MAX_PAYLOAD_BYTES, parse_json, validate
from rt.http.route import ROUTES
from storage.errors import Refusal

INPUTS = {name: operation.payload for name, operation in OPERATIONS.items()} | {
    f"{route.method} {route.path} {part}": kind
    for route in ROUTES
    for part, kind in route.parameters.items()
    if part in ("path", "query", "body")
}
# What an input needs besides its required fields, by a rule that spans several.
COMPANIONS = {
    "chat:delete": {"number": 1},
    "chat:edit": {"number": 1},
    "chat:react": {"number": 1},
    "chat:report": {"number": 1},
    "chat:send": {"body": "hello"},
    "coaching:offer": {"username": "sam"},
    **{f"meetup:{verb}": {"lat": 0, "lon": 0} for verb in ("create", "nearby", "update")},
    "moderation:remove": {"content": "message"},
}
# A text field gets the first of these that fits its pattern.
TEXTS = ["a{n}", "{n:06}", "00:{minute:02}", "user:{id}", "#{n:06}", "https://example.com/{n}"]
TEXTS += ["en-{n}", "{n}.00_{id.hex}"]
_serial = count()


def forms(kind):
    """What a value of this kind may be, other than null."""
    if isinstance(kind, types.Metadata):
        return forms(kind.type)
    if isinstance(kind, types.UnionType):
        return [form for each in kind.types for form in forms(each)]
    return [] if isinstance(kind, types.NoneType) else [kind]


def sample(kind):
    """A small valid value. Texts and ids never repeat, since some lists refuse that."""
    match kind := forms(kind)[0]:
        case types.StructType():
            return {f.encode_name: sample(f.type) for f in kind.fields if f.required}
        case types.CollectionType():
            return [sample(kind.item_type) for _ in range(kind.min_length or 0)]
        case types.StrType():
            n = next(_serial)
            texts = (text.format(n=n, minute=n % 60, id=uuid4()) for text in TEXTS)
            fitting = next(text for text in texts if re.search(kind.pattern or "", text))
            return fitting.ljust(kind.min_length or 0, "a")
        case types.IntType() | types.FloatType():
            return max(1, kind.ge or 0)
        case types.LiteralType():
            return kind.values[0]
        case types.EnumType():
            return next(iter(kind.cls)).value
    return {
        types.BoolType: True,
        types.UUIDType: str(uuid4()),
        types.DateType: "2020-01-01",
        types.DateTimeType: datetime.now(UTC).isoformat(),
    }[type(kind)]


def number_edges(kind):
    def step(number, way):
        is_whole = isinstance(kind, types.IntType)
        return number + way if is_whole else math.nextafter(number, way * math.inf)

    for closed, opened, outwards in [(kind.ge, kind.gt, -1), (kind.le, kind.lt, 1)]:
        if closed is not None:
            yield "", closed, step(closed, outwards)
        if opened is not None:
            yield "", step(opened, -outwards), opened


def length_edges(kind, of_length):
    if kind.min_length:
        yield "", of_length(kind.min_length), of_length(kind.min_length - 1)
    if kind.max_length is not None:
        yield "", of_length(kind.max_length), of_length(kind.max_length + 1)


def edges(declared):
    """For each bound inside: its path, a value that is at it, and a value that is just past it."""
    for kind in forms(declared):
        match kind:
            case types.IntType() | types.FloatType():
                yield from number_edges(kind)
            case types.StrType():
                text = sample(kind)
                yield from length_edges(kind, lambda n, text=text: text[:n].ljust(n, "a"))
            case types.CollectionType():
                item = kind.item_type
                yield from length_edges(kind, lambda n, of=item: [sample(of) for _ in range(n)])
                rest = sample(kind)[1:]
                for path, at, past in edges(item):
                    yield f"[0]{path}", [at, *rest], [past, *rest]
            case types.StructType():
                for field in kind.fields:
                    name, rest = field.encode_name, sample(kind)
                    for path, at, past in edges(field.type):
                        yield f".{name}{path}", rest | {name: at}, rest | {name: past}


def lists(declared, path=""):
    for kind in forms(declared):
        if isinstance(kind, types.CollectionType):
            yield path, kind
            yield from lists(kind.item_type, f"{path}[]")
        for field in getattr(kind, "fields", ()):
            yield from lists(field.type, f"{path}.{field.encode_name}")


def receive(name, value):
    sent = json.dumps(COMPANIONS.get(name, {}) | value).encode()
    assert len(sent) <= MAX_PAYLOAD_BYTES, "The bound is out of any client's reach."
    return validate(parse_json(sent), INPUTS[name])


BOUNDED = [name for name, kind in INPUTS.items() if any(edges(types.type_info(kind)))]


@pytest.mark.parametrize("name", BOUNDED)
def test_each_bound_takes_its_value_and_names_the_field_past_it(name):
    for path, at, past in edges(types.type_info(INPUTS[name])):
        assert isinstance(receive(name, at), INPUTS[name])
        with pytest.raises(Refusal) as caught:
            receive(name, past)
        assert (caught.value.code, caught.value.error.field) == ("invalid", path[1:])


def test_the_walk_reaches_nested_fields_and_routes():
    found = [(path, at) for path, at, _ in edges(types.type_info(INPUTS["plan:save"]))]
    reps = [at for path, at in found if path == ".splits[0].exercises[0].sets[0]"]
    assert [at["splits"][0]["exercises"][0]["sets"] for at in reps] == [[0], [10_000]]
    assert "POST /api/users/create body" in BOUNDED


def test_every_list_has_a_longest_length():
    endless = [
        f"{name} {path}"
        for name, payload in INPUTS.items()
        for path, kind in lists(types.type_info(payload))
        if kind.max_length is None
    ]
    assert endless == []
