"""The features' pages spell operations, events and their fields as they are declared."""

import re

import msgspec
import pytest

from handlers.registry import EVENTS, OPERATIONS
from tests.support.deployment import REPOSITORY

PAGES = "accounts chat exercises import notifications nutrition partners training"


def fields_of(kind):
    return {field.encode_name for field in msgspec.structs.fields(kind)}


@pytest.mark.parametrize("page", PAGES.split())
def test_what_a_page_names_exists(page):
    text = (REPOSITORY / f"docs/{page}.md").read_text()
    mentions = re.findall(r"`([a-z]+:[a-z][A-Za-z]+)(?: \{([^`]*)\})?`", text)
    assert mentions
    for name, shape in mentions:
        kinds = [OPERATIONS[name].payload] if name in OPERATIONS else []
        kinds += [EVENTS[name].data] if name in EVENTS else []
        outermost = set(re.findall(r"\w+", re.sub(r"\[.*?\]|\{.*?\}", "", shape))) - {"or"}
        assert any(outermost <= fields_of(kind) for kind in kinds), (name, shape)
