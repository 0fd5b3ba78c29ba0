"""Meetups as iCalendar. Each date is an event of its own, since people join them one by one."""

import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from uuid import UUID

from storage.meetups.meetups import CalendarEntry

REFRESH = timedelta(hours=1)

# Some readers take any of these for the end of a line.
_BREAK = re.compile(r"\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
_FORBIDDEN = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")


def render(meetups: Iterable[CalendarEntry], gym_addresses: Mapping[UUID, str]) -> bytes:
    """Call it in a thread."""
    # It is slow to load, and many nodes never need it.
    from icalendar import Calendar, Event, vDuration, vText

    class Text(vText):
        def to_ical(self) -> bytes:
            # By itself the library takes a backslash before N for a line break.
            return rb"\\".join(vText(part).to_ical() for part in self.split("\\"))

    calendar = Calendar()
    calendar.add("prodid", "-//Spotter//Meetups//EN")
    calendar.add("version", "2.0")
    for name in ("name", "x-wr-calname"):
        calendar.add(name, "Meetups")
    calendar.add("refresh-interval", vDuration(REFRESH), parameters={"VALUE": "DURATION"})
    for meetup in meetups:
        event = Event()
        for name, value in _properties(meetup, gym_addresses).items():
            if value not in (None, ""):
                event.add(name, Text(_printable(value)) if isinstance(value, str) else value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _properties(meetup: CalendarEntry, gym_addresses: Mapping[UUID, str]) -> dict[str, object]:
    is_going = meetup.status == "going"
    notes = None if is_going else "You are on the waiting list.", meetup.directions
    return {
        "uid": str(meetup.id),
        "dtstamp": meetup.revised_at,
        # Joining and moving up change the event too. Neither number ever falls.
        "sequence": meetup.revision + meetup.turn,
        "dtstart": meetup.starts_at,
        "dtend": meetup.ends_at,
        "summary": meetup.title,
        "description": "\n\n".join(filter(None, [*notes, meetup.description])),
        # No GEO: the centre of a grid cell would lead people to the wrong street.
        "location": gym_addresses.get(meetup.gym_id) if meetup.gym_id else None,
        "status": "CANCELLED" if meetup.is_cancelled else "CONFIRMED" if is_going else "TENTATIVE",
    }


def _printable(text: str) -> str:
    return _FORBIDDEN.sub("", _BREAK.sub("\n", text))
