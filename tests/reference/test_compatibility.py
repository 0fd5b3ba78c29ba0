import copy
from datetime import datetime
from enum import Enum
from typing import Annotated, Any, Generic, Literal, NamedTuple, TypeVar

import msgspec
import pytest
from msgspec import Meta, defstruct

import rt.http.app  # noqa: F401 (It finds the routes.)
from rt.reference import compatibility, documents, typescript
from rt.reference.compatibility import Comparison
from rt.reference.schemas import Catalogue

T = TypeVar("T")


def struct(*fields, name="Thing", **options):
    return defstruct(name, fields, **options)


def one(kind, *default):
    return struct(("x", kind, *default))


def bounded(kind, **bounds):
    return one(Annotated[kind, Meta(**bounds)])


def losses(old, new, is_taken):
    before, after = (Catalogue(*([[k], []] if is_taken else [[], [k]])) for k in (old, new))
    comparison = Comparison(before.components, after.components, is_taken=is_taken)
    return comparison.losses("it", before.refer(old), after.refer(new))


class Tree(msgspec.Struct):
    children: list["Tree"]


class Page(msgspec.Struct, Generic[T]):
    items: list[T]


@pytest.mark.parametrize(
    ("wide", "narrow", "loss"),
    [
        (one(int, 0), struct(), "it.x: removed"),
        (one(int | None, None), one(int | None), "it.x: newly required"),
        (one(Literal["a", "b"]), one(Literal["a"]), "it.x: 'b' is gone"),
        (one(Enum("E", {"A": "a", "B": "b"})), one(Literal["a"]), "it.x: 'b' is gone"),
        (one(str), one(Literal["a"]), "it.x: only some values are accepted now"),
        (one(int | None), one(int), "it.x: null is no longer accepted"),
        (one(float), one(int), "it.x: number is no longer accepted"),
        (one(Any), one(int), "it.x: anything is no longer accepted"),
        (bounded(int, le=9), bounded(int, le=8), "it.x: maximum is now 8"),
        (bounded(int, ge=0), bounded(int, ge=1), "it.x: minimum is now 1"),
        (one(str), bounded(str, max_length=5), "it.x: maxLength is now 5"),
        (one(str), bounded(str, pattern="a"), "it.x: pattern is now a"),
        (one(list[int]), bounded(list[int], max_length=3), "it.x: maxItems is now 3"),
        (one(list[one(int, 0)]), one(list[struct(name="Other")]), "it.x[].x: removed"),
        (one(dict[str, float]), one(dict[str, int]), "it.x.*: number is no longer accepted"),
        (struct(), struct(forbid_unknown_fields=True), "it: unknown fields are refused now"),
    ],
)
def test_what_clients_send_may_widen_but_not_narrow(wide, narrow, loss):
    assert loss in losses(wide, narrow, is_taken=True)
    if "required" not in loss:
        assert losses(narrow, wide, is_taken=True) == []


def test_a_default_stays():
    assert losses(one(int, 1), one(int, 2), is_taken=True) == ["it.x: the default is no longer 1"]


@pytest.mark.parametrize(
    ("more", "less", "loss"),
    [
        (one(int), struct(), "it.x: removed"),
        (one(int), one(int | None), "it.x: null is a new type"),
        (one(int), one(float), "it.x: number is a new type"),
        (one(int, 0), struct(("x", int, 0), omit_defaults=True), "it.x: may be missing now"),
        (one(Literal["a", "b"]), one(Literal["a"]), "it.x: 'b' is gone"),
        (one(datetime), one(str), "it.x: the format is no longer date-time"),
    ],
)
def test_what_clients_receive_may_grow_but_not_shrink(more, less, loss):
    assert losses(more, less, is_taken=False) == [loss]
    assert losses(less, more, is_taken=False) == []


@pytest.mark.parametrize("is_taken", [True, False])
def test_a_record_may_be_renamed_or_contain_itself(is_taken):
    assert losses(one(int), struct(("x", int), name="Renamed"), is_taken) == []
    assert losses(Tree, Tree, is_taken) == []


def test_operations_events_routes_and_rooms_stay():
    old = documents.build()
    new = copy.deepcopy(old)
    operations = new.asyncapi["operations"]
    del operations["call.chat.list"], operations["event.ready"], new.asyncapi["x-rooms"]["gym"]
    del new.openapi["paths"]["/api/bootstrap/get"]["post"]
    operations["call.chat.send"]["x-roles"] = ["admin"]
    operations["event.chat.message"]["x-durable"] = False
    new.openapi["paths"]["/api/bootstrap/get"]["get"]["parameters"][0]["required"] = True
    assert sorted(compatibility.losses(old, new)) == [
        "GET /api/bootstrap/get parameters.tz: newly required",
        "POST /api/bootstrap/get: removed",
        "chat:list call: removed",
        "chat:message event: no longer durable",
        "chat:send call: only for admin now",
        "ready event: removed",
        "rooms.gym: removed",
    ]


def test_namesakes_and_rarer_types_get_names_and_types():
    namesakes = [struct(("x", int), module=module) for module in ("a.meals", "b.meals", "a.gyms")]
    kinds = {
        tuple[int, str]: "[number, string]",
        dict[str, bytes]: "Record<string, string>",
        frozenset[int | None]: "Array<number | null>",
        Literal[1, 2]: "1 | 2",
        msgspec.Raw: "unknown",
        Page[int]: 'Records["PageInt"]',
        Tree: 'Records["Tree"]',
        NamedTuple("Pair", [("a", int)]): 'Records["Pair"]',
        struct(name="A", tag=True) | struct(name="B", tag=True): 'Records["A"] | Records["B"]',
    }
    catalogue = Catalogue([], [*namesakes, *kinds])
    assert [typescript.type_of(catalogue.refer(kind)) for kind in namesakes] == [
        f'Records["{name}"]' for name in ("AMealsThing", "BMealsThing", "GymsThing")
    ]
    for kind, expected in kinds.items():
        assert typescript.type_of(catalogue.refer(kind)) == expected
    assert typescript.type_of(catalogue.components["Pair"]) == "[number]"
