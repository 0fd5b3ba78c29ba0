"""What a phone does over REST: sign up, sign in with DPoP, and get to a socket."""

import re
from collections.abc import Mapping
from typing import Any

import aiohttp

from rt.demo.key import Key
from rt.demo.socket import Refused, Socket


class Phone:
    def __init__(self, http: aiohttp.ClientSession, url: str) -> None:
        self.http = http
        self.url = url.rstrip("/")
        self.key = Key()
        self.user_id = self.access_token = self.refresh_token = ""

    async def send(
        self, method: str, path: str, headers: Mapping[str, str] | None = None, **options: Any
    ) -> aiohttp.ClientResponse:
        """Adds the token and a proof, and returns the response whatever its status."""
        proof = self.key.proof(method, self.url + path.partition("?")[0], self.access_token)
        signed = {"DPoP": proof, "Authorization": f"DPoP {self.access_token or 'null'}"}
        response = await self.http.request(
            method, self.url + path, headers={**signed, **(headers or {})}, **options
        )
        await response.read()
        return response

    async def request(self, method: str, path: str, **options: Any) -> Any:
        response = await self.send(method, path, **options)
        body = await response.json() if response.content_type == "application/json" else None
        if not response.ok:
            raise Refused(body or {"code": response.status, "message": response.reason})
        return body

    async def sign_up(self, username: str, password: str, **details: object) -> None:
        """Verifies the address through the mailbox, if the server is `spotter dev`."""
        email = f"{username}@example.com"
        account = {"username": username, "email": email, "password": password, **details}
        await self.request("POST", "/api/users/create", json=account)
        mailbox = await self.send("GET", "/dev/mail", params={"to": email})
        for mail in await mailbox.json() if mailbox.ok else []:
            if link := re.search(r"/api/auth/verify\S+", mail["text"]):
                await self.request("GET", link[0])

    async def sign_in(self, identifier: str, password: str) -> None:
        credentials = {"identifier": identifier, "password": password}
        self.keep(await self.request("POST", "/api/auth/login", json=credentials))

    def keep(self, tokens: Mapping[str, str]) -> None:
        self.user_id = tokens["userId"]
        self.access_token, self.refresh_token = tokens["accessToken"], tokens["refreshToken"]

    async def ticket(self) -> str:
        return str((await self.request("POST", "/api/ws/generateticket"))["ticket"])

    async def open_websocket(self) -> aiohttp.ClientWebSocketResponse:
        return await self.http.ws_connect(f"{self.url}/socket.io/?EIO=4&transport=websocket")

    async def connect(self, since: int | None = None) -> Socket:
        socket = Socket(await self.open_websocket())
        if since is not None:
            socket.positions[f"user:{self.user_id}"] = int(since)
        await socket.sign_in({"ticket": await self.ticket(), "since": since})
        return socket

    async def resume(self, earlier: Socket) -> Socket:
        """A socket that goes on where that one ended, in each of its rooms."""
        socket, joined = Socket(await self.open_websocket()), dict(earlier.positions)
        socket.continue_from(earlier)
        since = joined.pop(f"user:{self.user_id}", None)
        await socket.sign_in({"ticket": await self.ticket(), "since": since})
        for room, since in joined.items():
            await socket.call("room:join", room=room, since=since)
        return socket
