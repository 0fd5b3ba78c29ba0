"""Engine.IO's two transports. Each carries packets: text as str, and binary as bytes."""

import asyncio
import base64
import json
import re

import aiohttp
from yarl import URL

SEPARATOR = "\x1e"


class WebSocket:
    has_lost_an_answer = False

    def __init__(self, http, url):
        self._http, self._url, self._websocket = http, url, None

    async def open(self):
        self._websocket = await self._http.ws_connect(f"{self._url}?EIO=4&transport=websocket")
        self._tcp = self._websocket._writer.transport

    async def send(self, packets):
        for packet in packets:
            is_text = isinstance(packet, str)
            await (self._websocket.send_str if is_text else self._websocket.send_bytes)(packet)

    async def packets(self):
        async for message in self._websocket:
            if message.type in (aiohttp.WSMsgType.TEXT, aiohttp.WSMsgType.BINARY):
                yield message.data

    def stop_reading(self):
        if self._websocket and not self._tcp.is_closing():
            self._tcp.pause_reading()

    def abort(self):
        if self._websocket:
            self._tcp.abort()


class Polling:
    """When a poll fails, it asks again without a word, as OkHttp does."""

    def __init__(self, http, url):
        self._url = URL(url).with_query(EIO=4, transport="polling")
        self._polls, self._posts = _Connection(self._url), _Connection(self._url)
        self._posting = asyncio.Lock()
        self._cutting = self._swallowing = self._has_stopped = False
        self.has_lost_an_answer = False

    async def open(self):
        terms = json.loads((await self._polls.request("GET", self._url))[1:])
        self._url = self._url.update_query(sid=terms["sid"])

    async def send(self, packets):
        texts = (p if isinstance(p, str) else f"b{base64.b64encode(p).decode()}" for p in packets)
        async with self._posting:
            await self._posts.request("POST", self._url, SEPARATOR.join(texts).encode())

    async def packets(self):
        while True:
            if self._has_stopped:
                await asyncio.Future()
            try:
                answer = await self._polls.request("GET", self._url, hang_up=self._cutting)
            except asyncio.IncompleteReadError:
                if not self._cutting:
                    raise
                self._cutting = False
                continue
            if self._swallowing:
                self._swallowing, self.has_lost_an_answer = False, True
                continue
            for text in answer.split(SEPARATOR):
                yield base64.b64decode(text[1:]) if text.startswith("b") else text

    def cut_poll(self):
        """The node sees this. An answer that left before it did still arrives, so none is lost."""
        self._cutting = True

    def swallow_answer(self):
        """The node takes its next answer as delivered."""
        self._swallowing = True

    def stop_reading(self):
        self._has_stopped = True

    def abort(self):
        self._polls.abort()
        self._posts.abort()


class _Connection:
    """HTTP by hand, since aiohttp's client cannot close one half of a connection."""

    def __init__(self, url):
        self._address = url.host, url.port
        self._reader = self._writer = None

    async def request(self, method, url, body=b"", hang_up=False):
        if self._writer is None:
            self._reader, self._writer = await asyncio.open_connection(*self._address)
        if self._writer.is_closing():
            raise ConnectionError("The connection is closed")
        head = (
            f"{method} {url.raw_path_qs} HTTP/1.1\r\nHost: {url.raw_authority}\r\n"
            f"User-Agent: okhttp/4.12.0\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        self._writer.write(head.encode() + body)
        if hang_up:
            self._writer.write_eof()
        try:
            head = await self._reader.readuntil(b"\r\n\r\n")
            length = re.search(rb"(?i)content-length: (\d+)", head)[1]
            answer = (await self._reader.readexactly(int(length))).decode()
        finally:
            if hang_up:
                self.abort()
                self._writer = None
        if head.split()[1] != b"200":
            raise ConnectionError(answer)
        return answer

    def abort(self):
        if self._writer:
            self._writer.transport.abort()
