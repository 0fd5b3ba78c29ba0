"""People with phones, on a deployment."""

import asyncio
import json
from contextlib import contextmanager
from uuid import uuid4

import aiohttp
import asyncpg
import msgpack
import pytest
from redis.asyncio import Redis

from rt.demo.phone import Phone
from rt.demo.socket import Refused

PASSWORD = "correct horse"


def new_id():
    return str(uuid4())


def new_word(prefix="u"):
    return f"{prefix}{uuid4().hex[:12]}"


@contextmanager
def refused(code, field=None):
    """Expects the block to be refused. The error is filled into what this yields."""
    error = {}
    with pytest.raises(Refused) as caught:
        yield error
    error.update(caught.value.error)
    assert error["code"] == code, error
    assert field is None or error.get("field") == field, error


async def eventually(condition, within=20):
    """Waits until `condition()`, which may be async, gives something true, and returns that."""
    async with asyncio.timeout(within):
        while True:
            result = condition()
            if result := await result if asyncio.iscoroutine(result) else result:
                return result
            await asyncio.sleep(0.02)


class User(Phone):
    """A phone with its current socket."""

    def __init__(self, world, node, username=None):
        super().__init__(world.http, world.deployment.urls[node])
        self.world = world
        self.username = username or new_word()
        self.email = f"{self.username}@example.com"
        self.socket = None

    @property
    def id(self):
        return self.user_id

    @property
    def room(self):
        return f"user:{self.user_id}"

    @property
    def last_seq(self):
        """Of the user's own room, as a client would remember it."""
        own = [data for name, data in self.socket.events if data.get("room") == self.room]
        return max(data["seq"] for data in own + self.heard("ready"))

    async def connect(self, since=None):
        self.socket = await super().connect(since)
        self.world.sockets.append(self.socket)
        await self.socket.hear("ready")
        return self.socket

    async def call(self, name, /, **payload):
        return await self.socket.call(name, **payload)

    async def hear(self, name, where=lambda data: True, **options):
        return await self.socket.hear(name, where, **options)

    def heard(self, name):
        return [data for heard, data in self.socket.events if heard == name]

    async def over_http(self, name, /, **payload):
        return await self.request("POST", f"/api/ops/{name}", json=payload)

    async def say(self, conversation_id, body="hello", client_id=None):
        return await self.call(
            "chat:send", conversationId=conversation_id, body=body, clientId=client_id or new_id()
        )

    async def enter_deck(self, activity, lat=48.0, lon=11.0, profile=None, **preferences):
        about = {"name": self.username, "birthDate": "1995-03-04", "skillLevel": "intermediate"}
        await self.call("profile:update", **{**about, **(profile or {})})
        await self.call("preferences:set", **{"activities": [activity], **preferences})
        await self.call("location:set", lat=lat, lon=lon)

    async def swipe_for(self, other, decision="yes"):
        """The payload of a deck:swipe on that person."""
        deck = await self.call("deck:get", size=100)
        [card] = [card for card in deck["cards"] if card["targetId"] == other.id]
        item = {"cardId": card["id"], "decision": decision, "clientId": new_id()}
        return {"deckToken": deck["deckToken"], "items": [item]}

    async def swipe(self, other, decision="yes"):
        answer = await self.call("deck:swipe", **await self.swipe_for(other, decision))
        return answer["results"][0]["match"]

    async def exercise_id(self, name="Back Squat"):
        found = (await self.call("exercise:search", query=name))["exercises"]
        return next(exercise["id"] for exercise in found if exercise["name"] == name)


class World:
    def __init__(self, deployment, redis_url=None):
        self.deployment = deployment
        self.http = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0), cookie_jar=aiohttp.DummyCookieJar()
        )
        redis_url = redis_url or deployment.env["REDIS_URL"].replace("+cluster", "")
        self.redis = Redis.from_url(redis_url, protocol=2)
        self.sockets = []
        # False keeps the welcome message out of new users' rooms, for tests that count events.
        self.welcomes = True

    def phone(self, node=0, username=None):
        """One that has not signed up."""
        return User(self, node, username)

    async def user(self, node=0, connect=True, **details):
        user = self.phone(node)
        await user.sign_up(user.username, PASSWORD, **details)
        if not self.welcomes:
            welcomed = "UPDATE users SET first_login_at = now() WHERE username = $1"
            await self.sql(welcomed, user.username)
        await user.sign_in(user.username, PASSWORD)
        if connect:
            await user.connect()
        return user

    async def device(self, user, node=0, connect=True):
        """The same person, with another login."""
        device = self.phone(node, user.username)
        await device.sign_in(user.username, PASSWORD)
        if connect:
            await device.connect()
        return device

    async def match(self, a, b):
        """Returns their conversation's id."""
        activity = new_word("a")
        await asyncio.gather(a.enter_deck(activity), b.enter_deck(activity))
        await a.swipe(b)
        conversation_id = (await b.swipe(a))["conversationId"]
        for user in (a, b):
            await user.hear("match:new", lambda e: e["match"]["conversationId"] == conversation_id)
        return conversation_id

    async def pair(self, nodes=(0, 1), **details):
        """Two partners, by default on different nodes, and their conversation's id."""
        a, b = await asyncio.gather(*(self.user(node, **details) for node in nodes))
        return a, b, await self.match(a, b)

    async def settle(self, *users):
        """Returns once these users have heard all that was published to their rooms before.

        Call it before asserting that somebody heard nothing.
        """
        for url in self.deployment.urls[: len(self.deployment.nodes)]:
            await self.http.get(f"{url}/health")  # By then, each node's publishes have left.
        for user in users:
            mark = new_id()
            signal = [1, user.room, "test:mark", json.dumps({"mark": mark})]
            await self.publish(user.room, signal)
            await user.hear("test:mark", lambda data, mark=mark: data["mark"] == mark)

    async def publish(self, room, *messages):
        for channel in await self.channels(room):
            await self.redis.publish(channel, b"testtest" + msgpack.packb(messages))

    async def channels(self, room):
        """Those on which some node listens to this room."""
        return await self.redis.pubsub_channels(f"*{room}*")

    async def listeners(self, room):
        channels = await self.channels(room)
        return sum(count for _, count in await self.redis.pubsub_numsub(*channels))

    async def connect_sql(self):
        return await asyncpg.connect(self.deployment.database_url)

    async def sql(self, query, *args):
        """Runs with the owner's rights, and returns the rows."""
        db = await self.connect_sql()
        try:
            return await db.fetch(query, *args)
        finally:
            await db.close()

    async def mail(self, address):
        async with self.http.get(
            f"{self.deployment.urls[0]}/dev/mail", params={"to": address}
        ) as r:
            return await r.json()

    async def close(self):
        await asyncio.gather(*(socket.close() for socket in self.sockets))
        await self.http.close()
        await self.redis.aclose()
