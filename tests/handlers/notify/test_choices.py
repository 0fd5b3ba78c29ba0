import json
import re
from datetime import datetime

import pytest

from handlers.notify.choices import is_quiet
from storage.notify.choices import Choices, QuietHours
from tests.support.deployment import REPOSITORY
from tests.support.world import refused


async def test_only_what_is_named_changes(world):
    user = await world.user()
    watch = await world.device(user, 1)
    night = {"start": "22:00", "end": "07:00"}
    await user.call("notifications:set", push={"match": False}, quietHours=night, tz="Asia/Tokyo")
    changed = await user.call("notifications:set", mail={"matchDigest": False})
    assert changed == {
        "push": {"match": False}
        | dict.fromkeys(("message", "reminder", "workout", "group", "meetup", "party"), True),
        "mail": {"unreadDigest": True, "matchDigest": False},
        "quietHours": night,
        "tz": "Asia/Tokyo",
    }
    await watch.hear("notifications:changed", lambda e: e["notifications"] == changed)

    for field, payload in {
        "quietHours.start": {"quietHours": {**night, "start": "24:00"}},
        "quietHours.end": {"quietHours": {**night, "end": "22:00"}},
        "push.mesage": {"push": {"mesage": False}},
        "tz": {"tz": "Mars/Olympus"},
    }.items():
        with refused("invalid", field):
            await user.call("notifications:set", **payload)
    assert await watch.call("notifications:get") == changed

    cleared = await user.call("notifications:set", push={"match": True}, quietHours=None)
    assert (cleared["push"]["match"], cleared["quietHours"]) == (True, None)


async def test_the_example_in_the_docs(world):
    page = (REPOSITORY / "docs/notifications.md").read_text()
    example = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    user = await world.user()
    assert await user.call("notifications:set", **example) == {**example, "tz": "UTC"}


@pytest.mark.parametrize(
    ("start", "end", "utc", "quiet"),
    [
        ("22:00", "07:00", "2026-01-10T20:59", False),
        ("22:00", "07:00", "2026-01-10T21:00", True),
        ("22:00", "07:00", "2026-01-10T05:59", True),
        ("22:00", "07:00", "2026-01-10T06:00", False),
        ("22:00", "07:00", "2026-07-10T05:00", False),
        ("13:00", "15:00", "2026-01-10T12:30", True),
        ("13:00", "15:00", "2026-01-10T22:30", False),
    ],
)
def test_quiet_hours_follow_the_local_clock(start, end, utc, quiet):
    chosen = Choices([], QuietHours(start, end), "Europe/Berlin")
    assert is_quiet(chosen, datetime.fromisoformat(f"{utc}Z")) is quiet
