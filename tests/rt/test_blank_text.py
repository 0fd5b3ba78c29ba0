"""Text that shows as nothing is blank, in every field of every operation and route."""

import re

import msgspec.inspect as types
import pytest

from handlers.core.fields import NOT_BLANK, ONE_LINE, is_blank
from tests.limits.test_fields import INPUTS, forms
from tests.support.accounts import me, update
from tests.support.world import refused

BLANK = ["\u3164", " \u200b\u200d ", "\u2800", "\uffa0\u115f", "\ufe0f", "\u202e\xad", "\U000e0020"]
VISIBLE = [
    "\u0645\u06cc\u200c\u062e\u0648\u0627\u0647\u0645",
    "\U0001f3cb\ufe0f\u200d\u2640\ufe0f",
    "\U0001f3f4\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
    "\u200f\u05d3\u05df",
    "\u2803",
]


def required_texts(declared):
    for kind in forms(declared):
        if isinstance(kind, types.CollectionType):
            yield from required_texts(kind.item_type)
        for field in getattr(kind, "fields", ()):
            if field.required:
                texts = (each for each in forms(field.type) if isinstance(each, types.StrType))
                yield from ((field.encode_name, text) for text in texts)
            yield from required_texts(field.type)


def test_every_required_text_has_a_pattern():
    loose = [
        f"{name} {field}"
        for name, kind in INPUTS.items()
        for field, text in required_texts(types.type_info(kind))
        if field in ("name", "title", "body", "text", "subject") and not text.pattern
    ]
    assert loose == []


@pytest.mark.parametrize("text", BLANK + VISIBLE, ids=ascii)
def test_the_patterns_agree_on_what_is_blank(text):
    assert is_blank(text) == (text in BLANK)
    for meta in (NOT_BLANK, ONE_LINE):
        assert bool(re.search(meta.pattern, text)) == (text in VISIBLE)


async def test_a_required_text_is_refused_and_an_optional_one_is_left_out(world):
    a, b, conversation = await world.pair()
    for text in BLANK:
        with refused("invalid", "name") as error:
            await a.call("profile:update", name=text)
        assert "not blank" in error["message"]
        with refused("invalid", "body"):
            await a.say(conversation, text)
    for text in VISIBLE:
        assert (await a.call("profile:update", name=text))["name"] == text
        await a.say(conversation, text)
        await b.hear("chat:message", lambda event, text=text: event["message"]["body"] == text)

    default = (await a.call("profile:get"))["bio"]
    assert (await a.call("profile:update", bio="\u3164"))["bio"] == default
    await update(a, fullName="\u3164")
    nameless = await world.user(connect=False, fullName="\u3164")
    assert [(await me(user))["name"] for user in (a, nameless)] == ["User", "User"]
