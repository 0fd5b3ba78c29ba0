"""Steps that tests of meetups share."""

import asyncio
from datetime import UTC, datetime, timedelta

from tests.support.accounts import new_tenant
from tests.support.world import eventually


def ahead(**how_far):
    return (datetime.now(UTC) + timedelta(**how_far)).replace(microsecond=0).isoformat()


def plan(**changes):
    """The payload of a meetup:create."""
    when = {"startsAt": ahead(days=2), "durationS": 3600}
    what = {"title": "Doubles", "activity": "tennis", "capacity": 4, "visibility": "tenant"}
    return when | what | changes


async def host(user, **changes):
    return await user.call("meetup:create", **plan(**changes))


async def members(world, count):
    """Of a new tenant, on alternating nodes."""
    tenant = await new_tenant(world)
    return await asyncio.gather(*(world.user(n % 2, tenant=tenant) for n in range(count)))


async def get(user, meetup):
    return await user.call("meetup:get", meetupId=meetup["id"])


async def join(meetup, *users):
    """One after the other. Returns what each was told."""
    return [(await user.call("meetup:join", meetupId=meetup["id"]))["status"] for user in users]


async def leave(user, meetup):
    await user.call("meetup:leave", meetupId=meetup["id"])


async def update(user, meetup, **changes):
    return await user.call("meetup:update", meetupId=meetup["id"], **changes)


async def dates_of(user, meetup):
    return (await user.call("meetup:list", seriesId=meetup["seriesId"], limit=100))["meetups"]


async def listed(user, **filters):
    return [each["id"] for each in (await user.call("meetup:list", **filters))["meetups"]]


def ids(people):
    return [each["userId"] for each in people]


class Roster:
    """An app that loads a meetup's room once, and then only applies events."""

    @classmethod
    async def of(cls, user, meetup):
        roster = cls()
        roster.user, roster.room = user, meetup["room"]
        joined = await user.call("room:join", room=roster.room)
        roster.seq, roster.state = joined["seq"], joined["state"]
        return roster

    async def check(self):
        """It must equal a new snapshot. Returns who is going."""
        other = await self.user.world.device(self.user)
        fresh = await other.call("room:join", room=self.room)
        await other.socket.close()

        def news():
            events = self.user.socket.events
            return [(n, e) for n, e in events if e.get("room") == self.room and e["seq"] > self.seq]

        await eventually(lambda: len(news()) == fresh["seq"] - self.seq)
        for name, event in news():
            self._apply(name, event)
        self.seq = fresh["seq"]
        assert self.state == fresh["state"]
        return ids(self.state["going"])

    def _apply(self, name, event):
        going = {each["userId"]: each for each in self.state["going"]}
        if name == "meetup:attendeeChanged":
            going[event["attendee"]["userId"]] = event["attendee"]
        elif name == "meetup:attendeeLeft":
            del going[event["userId"]]
        elif name == "meetup:counted":
            self.state.update(goingCount=event["goingCount"], waitingCount=event["waitingCount"])
        self.state["going"] = sorted(going.values(), key=lambda each: each["turn"])
