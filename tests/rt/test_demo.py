"""`spotter demo` across two nodes. tests/cluster/test_dev.py runs it as a command."""

from rt.demo import together
from rt.demo.story import play
from rt.embedded.demo_data import add_demo_data
from storage.schema import formats

SUMMARY = "gets the summary: Alex (demo) 3 sets, 1200 kg; Blake (demo) 2 sets, 1000 kg"


async def test_it_plays_match_meetup_check_in_and_party_across_two_nodes(world, capsys):
    await add_demo_data(world.deployment.database_url)
    urls = world.deployment.urls[:2]
    await play(urls)
    told = capsys.readouterr().out
    for line in (
        *(f"connects to {url}" for url in urls),
        "hears of a match with Blake (demo)",
        "sees 2 of 2 places taken",
        "sees Blake (demo) arrive on the floor",
        "is up next with 80 kg. Each side: take off 15, put on 5 kg",
    ):
        assert line in told
    assert told.count(SUMMARY) == 2


async def test_it_names_what_a_server_does_not_offer_and_plays_the_rest(world, capsys, monkeypatch):
    async def is_current(db):
        return False

    monkeypatch.setattr(formats, "is_current", is_current)
    monkeypatch.setattr(together, "DEMO_MARK", "(no such gym)")
    async with world.deployment.local_node():
        await play(world.deployment.urls[-1:])
    told = capsys.readouterr().out
    assert "1200 kg lifted" in told and "No gym here" in told
    assert told.count("is off until an upgrade is finished") == 2
