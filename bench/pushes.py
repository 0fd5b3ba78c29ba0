"""Phones that take pushes, and a stand-in for Expo on loopback that counts them."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from uuid import uuid4

import aiohttp
from aiohttp import web
from aiohttp.test_utils import TestServer

from bench.arena import Arena, Person
from handlers.accounts import tokens
from rt.demo.phone import Phone


class Expo:
    def __init__(self) -> None:
        self.url = ""
        self.pushes = 0

    async def send(self, request: web.Request) -> web.Response:
        tickets = [{"status": "ok", "id": str(uuid4())} for _ in await request.json()]
        self.pushes += len(tickets)
        return web.json_response({"data": tickets})


@asynccontextmanager
async def local_expo() -> AsyncIterator[Expo]:
    expo, app = Expo(), web.Application()
    app.router.add_post("/--/api/v2/push/send", expo.send)
    async with TestServer(app, host="127.0.0.1") as server:
        expo.url = f"http://127.0.0.1:{server.port}"
        yield expo


async def register_for_groups(arena: Arena, people: Sequence[Person], port: int) -> None:
    """From here on, start this arena's workers only with a local EXPO_URL."""
    async with aiohttp.ClientSession() as http:
        phone = Phone(http, f"http://127.0.0.1:{port}")
        for person in people:
            token = tokens.issue(arena.services, person.login).access_token
            assert token
            phone.key, phone.access_token = person.key, token
            device = {"token": f"ExponentPushToken[{person.login.id}]", "topics": ["group"]}
            await phone.request("PUT", "/api/users/pushtoken", json=device)
