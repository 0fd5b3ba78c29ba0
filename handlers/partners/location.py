"""Where a user looks."""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from uuid import UUID, uuid5

from geo import geonames, grid
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.fields import Empty, Payload, Title, WritePayload
from handlers.partners import places
from handlers.partners.fields import Accuracy, Latitude, Longitude
from handlers.profiles.onboarding import announcing_steps
from rooms.names import user_room
from storage.errors import Refusal
from storage.profiles import onboarding, profiles
from storage.profiles.profiles import Location
from storage.records import Record
from storage.tombstones import erase_copies


class OwnLocation(Record):
    location: Location | None


CHANGED = event("location:changed", OwnLocation, "The user's grid cell, null if deleted.")


class SetLocation(WritePayload):
    lat: Latitude
    lon: Longitude
    accuracy: Accuracy | None = None
    place_name: Title | None = None

    def __post_init__(self) -> None:
        # Here, so that the exact point reaches nothing else, not even the retry fingerprint.
        self.lat, self.lon = grid.snap(self.lat, self.lon)


@write("location:set")
async def set_location(call: Call, request: SetLocation) -> Location:
    """Say where to look. Only the centre of the point's 1 km grid cell is kept."""
    earlier, name = await profiles.location(call.db), request.place_name
    if earlier and (earlier.lat, earlier.lon) == (request.lat, request.lon):
        name = name or earlier.place_name
    else:
        await _count_change(call)
    async with announcing_steps(call, call.user_id):
        stored = await profiles.set_location(
            call.db, request.lat, request.lon, request.accuracy, name
        )
        await onboarding.complete(call.db, ["location"])
        named = await _named(call, stored)
        call.subject = _subject(call)
        call.announce([user_room(call.user_id)], CHANGED, OwnLocation(named), subject=call.subject)
    return named


@read("location:get")
async def get_location(call: Call, request: Payload) -> OwnLocation:
    """The caller's location, or null."""
    stored = await profiles.location(call.db)
    return OwnLocation(await _named(call, stored) if stored else None)


@write("location:delete")
async def delete_location(call: Call, request: WritePayload) -> Empty:
    """Forget the location, which takes the caller out of the deck."""
    rooms = [user_room(call.user_id)]
    async with announcing_steps(call, call.user_id):
        if await profiles.location(call.db):
            await profiles.delete_location(call.db)
            await erase_copies(call.db, [_subject(call)], rooms)
            call.announce(rooms, CHANGED, OwnLocation(None))
        await onboarding.reopen(call.db, "location")
    return Empty()


def _subject(call: Call) -> UUID:
    """Marks the copies of the caller's location, so that they are forgotten with it."""
    return uuid5(call.user_id, "location")


async def _count_change(call: Call) -> None:
    """In Postgres, so that only changes that commit count, and wiping Redis grants none."""
    if not call.settings.rate_limits:
        return
    now, most = datetime.now(UTC), call.settings.location_changes_per_day
    if await profiles.count_location_change(call.db, now.date()) > most:
        wait = datetime.combine(now.date() + timedelta(days=1), time(), UTC) - now
        message = f"The location can change {most} times a day."
        raise Refusal("rate_limited", message, retry_after_ms=wait // timedelta(milliseconds=1) + 1)


async def _named(call: Call, location: Location) -> Location:
    if location.place_name is None:
        # A name is not worth failing for, should the towns be slow to load.
        with suppress(Refusal):
            towns = await places.MAP.get(call.db, seconds=2)
            location.place_name = towns.name_of(location.lat, location.lon)
        location.attribution = geonames.ATTRIBUTION if location.place_name else None
    return location
