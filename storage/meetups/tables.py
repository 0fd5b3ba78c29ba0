"""Meetups, places and calendar links."""

from storage.declare import SECRET, Section, after_restore, erase, export, leave_out, name_rooms

_HOSTED = "SELECT id FROM meetups WHERE host_id = $1"

export(
    Section("meetups", "host_id = $1"),
    Section("meetup_directions", f"meetup_id IN ({_HOSTED})"),
    # Without a place, a meetup's present words are not theirs to read.
    Section(
        "meetup_places",
        columns="""
        meetup_id, status, is_invited, since, (
            SELECT json_build_object('title', title, 'startsAt', iso(starts_at)) FROM meetups
            WHERE id = meetup_id AND status IN ('invited', 'going', 'waiting')
        ) AS meetup
        """,
    ),
)
leave_out(SECRET, "calendar_links")

erase(
    tell=[
        f"SELECT DISTINCT 'user:' || user_id FROM meetup_places WHERE meetup_id IN ({_HOSTED})",
    ],
    rooms=["SELECT 'meetup:' || id FROM meetups WHERE host_id = $1"],
)

# Any link may have been revoked since.
after_restore("DELETE FROM calendar_links", "INSERT INTO calendar_links SELECT id FROM users")

name_rooms("SELECT 'meetup:' || id FROM meetups WHERE ends_at > now()")
