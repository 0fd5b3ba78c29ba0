import re
from functools import partial

import pytest

from handlers.registry import EVENTS, OPERATIONS
from tests.support.deployment import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (REPOSITORY / page).read_text(), re.DOTALL)


async def test_the_example_operation_passes_its_example_test(world, monkeypatch):
    example = {"__name__": "example"}
    try:
        for code in examples("docs/extending.md", "python"):
            exec(code, example)
        # Only a node in this process has it.
        monkeypatch.setattr(world, "pair", partial(world.pair, nodes=(-1, 1)))
        async with world.deployment.local_node():
            await example["test_a_nudge_reaches_the_partner_once"](world)
    finally:
        OPERATIONS.pop("chat:nudge", None)
        EVENTS.pop("chat:nudged", None)


def test_the_readme_shows_the_example_that_the_clients_tests_run():
    assert examples("README.md", "ts") == examples("clients/typescript/README.md", "ts")[:1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_leads_to_every_page(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
    assert page is PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()
