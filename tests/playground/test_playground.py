"""The playground in Chromium. The stories themselves are in stories.js."""

import time
from pathlib import Path
from uuid import UUID

import jwt

from tests.playground.chromium import play
from tests.support.dev import free_ports, spotter_dev

STORIES = Path(__file__).with_name("stories.js")


async def test_the_checklist_leads_through_everything_by_keyboard_at_phone_width(tmp_path):
    port = free_ports(2)
    with spotter_dev(tmp_path, port, nodes=2):
        greeting = (tmp_path / "dev.log").read_text().partition("Spotter is ready.")[2]
        assert greeting.split()[:2] == ["Playground", f"http://127.0.0.1:{port}/"]
        await play(STORIES, f"http://localhost:{port}", "tour")


async def test_the_whole_story_with_markup_shown_as_text(url):
    await play(STORIES, url, "whole")


async def test_airplane_mode_queues_through_a_reload_and_catches_up_once(url):
    await play(STORIES, url, "airplane")


async def test_a_group_forms_a_picture_is_answered_and_a_meetup_fills_up(url):
    await play(STORIES, url, "together")


async def test_two_phones_share_a_bar_through_airplane_mode_and_agree_on_the_totals(url, world):
    async def rename(request):
        tablet = world.phone()
        await tablet.sign_in(request["username"], "demo-password")
        await tablet.over_http("profile:update", name=request["name"])

    await play(STORIES, url, "party", backstage=rename)


async def test_a_second_tab_a_later_day_and_starting_over(url, world, services):
    async def let_days_pass(phones):
        """Alex's token and the conversation expire. So do Blake's login and missed events."""
        (alex_id, alex), (blake_id, _) = phones.items()
        login = alex["client"]["login"]
        claims = jwt.decode(login["accessToken"], options={"verify_signature": False})
        expired = claims | {"exp": int(time.time()) - 1}
        login["accessToken"] = jwt.encode(expired, services.secret("access"))
        await world.sql(
            "UPDATE conversations SET expires_at = now() WHERE $1 IN (user_a, user_b)",
            UUID(alex_id),
        )
        await world.sql("DELETE FROM logins WHERE user_id = $1", UUID(blake_id))
        await world.sql(
            "UPDATE room_events SET created_at = now() - interval '8 days' WHERE room = $1",
            f"user:{blake_id}",
        )
        phones[blake_id]["client"]["since"] = 0
        return phones

    await play(STORIES, url, "return", backstage=let_days_pass)


async def test_a_full_outbox_chat_wire_and_mailbox_stay_within_their_limits(url):
    await play(STORIES, url, "limits")


async def test_a_gap_in_either_kind_of_room_is_caught_up_on(url):
    await play(STORIES, url, "gaps")


async def test_damaged_or_unusable_storage_is_reported_and_the_rest_works(url):
    await play(STORIES, url, "storage")
