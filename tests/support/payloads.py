"""Valid payloads for every declared operation, about things that exist."""

import re
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from functools import cache
from uuid import UUID

from msgspec import inspect

from handlers.registry import OPERATIONS
from tests.support.gyms import square

PEOPLE = {"userId", "coachId", "athleteId"}
# Optional fields that would only narrow a list, or need an answer of their own.
LEFT_OUT = {"cursor", "before", "bbox", "accuracy", "finishedAt", "quietHours", "muscle"}
LEFT_OUT |= {"programDay", "suggested", "repsMax", "percentOfMax", "stepLb"}
# These are uploaded over REST, and each can be sent once.
LEFT_OUT |= {"attachmentIds"}
# These come with the id that they belong to.
COMPANIONS = {"deckToken", "number", "version", "room", "username", "email"}
# For fields whose rules their types cannot express.
SAMPLES = {
    "tz": ["UTC", "Europe/Berlin"],
    "lat": [48.0],
    "lon": [11.0],
    "fence": [square()],
    "birthDate": ["1990-05-17"],
    "activities": [["gym"]],
    "partnerGender": ["any"],
    "sessionType": ["match"],
    "maxDistanceKm": [20],
    "decision": ["yes"] * 9 + ["no"],
    "visible": [True] * 4 + [False],
    "query": ["squat", "Berlin"],
    "words": [[], ["darn"]],
    "primaryColor": ["#123"],
    "photoUrl": [None],
    "confirmMove": [True],
    "since": [0],
    "emoji": ["👍", "🔥"],
    "replyTo": [1],
    "mentions": [[]],
    "week": [1],
    "weight": [20],
    "language": ["es", "pt-BR"],
    "available": [["barbell", "rack"]],
    "durationWeeks": [4],
    "startsAt": [(datetime.now(UTC) + timedelta(days)).isoformat() for days in (1, 2)],
    "capacity": [2, 2, 5],
    "heartRate": [{"meanBpm": 120, "maxBpm": 170, "zonesS": [60, 30]}],
}
# Text that has to fit a pattern, by the first of these that does.
SHAPES = ("{}", "https://example.com/{}")


def unwrapped(kind):
    """Without its annotations, and without the null that it may also be."""
    if isinstance(kind, inspect.Metadata):
        return unwrapped(kind.type)
    if isinstance(kind, inspect.UnionType):
        return next(
            unwrapped(each) for each in kind.types if not isinstance(each, inspect.NoneType)
        )
    return kind


@cache
def described(kind):
    return unwrapped(inspect.type_info(kind))


def _fields(kind):
    kind = unwrapped(kind)
    if isinstance(kind, inspect.ListType):
        yield from _fields(kind.item_type)
    for field in getattr(kind, "fields", ()):
        yield field
        yield from _fields(field.type)


@cache
def id_fields():
    payloads = (described(operation.payload) for operation in OPERATIONS.values())
    names = {field.encode_name for payload in payloads for field in _fields(payload)}
    return sorted(name for name in names if name.endswith("Id") and name != "clientId")


@cache
def id_field_of(record):
    """A `Workout`'s id, and a `WorkoutWithSets`'s, is what payloads call workoutId."""
    places = {name: record.__name__.lower().find(name[:-2]) for name in id_fields()}
    return min((name for name in places if places[name] >= 0), key=places.get, default=None)


def makers_of(operation, depth=3):
    """The writes that make what its payload names, each after those that it needs in turn."""
    named = {field.encode_name for field in _fields(described(operation.payload))}
    found = []
    for each in OPERATIONS.values() if depth else ():
        is_maker = each.writes and not each.name.endswith((":delete", ":discard", ":update"))
        if is_maker and each is not operation and id_field_of(each.result) in named:
            found += [*makers_of(each, depth - 1), each.name]
    return list(dict.fromkeys(found))


def things_in(value, kind, around=None):
    """Each record of an answer as the fields that would name it in a payload."""
    kind = unwrapped(kind)
    if isinstance(value, list) and isinstance(kind, inspect.ListType):
        for item in value:
            yield from things_in(item, kind.item_type, around)
    elif isinstance(value, dict) and isinstance(kind, inspect.StructType):
        names = {*id_fields(), *COMPANIONS}
        thing = {
            **(around or {}),
            **{key: value[key] for key in names & value.keys() if value[key]},
        }
        if "id" in value and (name := id_field_of(kind.cls)):
            thing[name] = value["id"]
            if name == "groupId":
                thing["conversationId"] = value["id"]
        yield thing
        for field in kind.fields:
            yield from things_in(value.get(field.encode_name), field.type, thing)


def fields_of(user_id, username, email):
    return {**dict.fromkeys(sorted(PEOPLE), user_id), "username": username, "email": email}


class Things:
    """What one person has come across, the latest last."""

    KEPT = 12

    def __init__(self):
        self._by_field = defaultdict(dict)

    def add(self, thing):
        for name in sorted(thing):
            known = self._by_field[name]
            known[thing[name]] = {**known.pop(thing[name], {}), **thing}
            if len(known) > self.KEPT:
                del known[next(iter(known))]

    def learn(self, operation, answer):
        # Lists come newest first. Of a long one, such as the catalogue, a few will do.
        for thing in reversed(list(things_in(answer, described(operation.result)))[:8]):
            self.add(thing)

    def having(self, name):
        return list(self._by_field[name].values())


class Payloads:
    """`text` gives the words for a field, and `people` the fields that name each person."""

    def __init__(self, rng, things, people, text=lambda field: "words", fullness=0.4):
        self._rng, self._things, self._people, self._text = rng, things, people, text
        self._fullness = fullness

    def make(self, operation):
        self._chosen = {}
        return self._record(described(operation.payload))

    def _record(self, kind):
        record = {}
        for field in kind.fields:
            name = field.encode_name
            # Most optional ids narrow a call, or turn it into another.
            chance = 0.3 if name in id_fields() or name in COMPANIONS else self._fullness
            if field.required or (name not in LEFT_OUT and self._rng.random() < chance):
                record[name] = self._value(name, unwrapped(field.type))
        return self._reconciled(record, {field.encode_name for field in kind.fields})

    def _reconciled(self, record, declared):
        """Some fields are alternatives."""
        for pair in (("number", "messageId"), ("athleteId", "username"), ("weightKg", "weightLb")):
            if declared >= set(pair):
                kept, dropped = self._rng.sample(pair, 2)
                record.pop(dropped, None)
                record[kept] = 50 if kept.startswith("weight") else self._known(kept)
        if declared >= {"sets", "targets"}:
            record["sets"] = None if "targets" in record else [5]
        if "stepKg" in declared:
            record |= {"kind": "linear", "stepKg": 2.5}
        if "replyTo" in declared and not record.keys() & {"workoutId", "templateId"}:
            record.setdefault("body", self._text("body"))
        return record

    def _value(self, name, kind):
        rng = self._rng
        if name in SAMPLES:
            return rng.choice(SAMPLES[name])
        if name in ("fromId", "intoId"):
            return rng.choice(self._things.having("exerciseId") or [{}]).get(
                "exerciseId", self._new_id()
            )
        if name == "inviteId":
            return self._known("userId")
        if name == "clientId":
            return self._new_id()
        if name in id_fields() or name in COMPANIONS:
            return self._known(name)
        match kind:
            case inspect.StructType():
                return self._record(kind)
            case inspect.ListType():
                one = name.removesuffix("s") if name.endswith("Ids") else name
                return [self._value(one, unwrapped(kind.item_type))] * (kind.min_length or 1)
            case inspect.StrType():
                return self._words(name, kind)
            case inspect.DictType():
                return {"key": self._text(name)}
            case inspect.LiteralType():
                return rng.choice(kind.values)
            case inspect.EnumType():
                return rng.choice(list(kind.cls)).value
            case inspect.BoolType():
                return rng.random() < 0.5
            case inspect.IntType() | inspect.FloatType():
                least = int(kind.ge or kind.gt or 0) + (kind.gt is not None)
                return rng.randint(least, int(min(kind.le or 100, least + 50)))
            case inspect.DateType():
                return datetime.now(UTC).date().isoformat()
            case inspect.DateTimeType():
                return (datetime.now(UTC) - timedelta(seconds=1)).isoformat()
        raise NotImplementedError(f"{__file__} cannot make a value for {name}: {kind}")

    def _words(self, name, kind):
        words = self._text(name)
        for shape in SHAPES:
            if re.search(kind.pattern or "", text := shape.format(words)):
                return text
        return words

    def _known(self, name):
        """Fields of one payload name one thing where they can: a set, and then its workout."""
        if name in PEOPLE or name in ("username", "email"):
            known = self._things.having(name) if self._rng.random() < 0.5 else []
            return self._rng.choice(known or self._people)[name]
        if name not in self._chosen:
            known = self._things.having(name)
            alike = [each for each in known if each.items() >= self._chosen.items()] or known
            if not alike:
                return {"number": 1, "version": 1, "room": f"gym:{self._new_id()}"}.get(
                    name, self._new_id()
                )
            thing = alike[-1] if self._rng.random() < 0.5 else self._rng.choice(alike)
            self._chosen[name] = thing[name]
        return self._chosen[name]

    def _new_id(self):
        return str(UUID(int=self._rng.getrandbits(128), version=4))
