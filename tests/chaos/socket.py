"""Socket.IO in either wire format, on either transport."""

import asyncio
import itertools
import re
from contextlib import suppress

import aiohttp
import msgspec

from rt.demo.socket import Refused
from tests.chaos.transports import Polling, WebSocket

CONNECT, DISCONNECT, EVENT, ACK, CONNECT_ERROR = range(5)
BROKEN = (aiohttp.ClientError, OSError, asyncio.IncompleteReadError)


class Json:
    path = "/socket.io/"
    _PACKET = re.compile(r"4(\d)(\d*)(.*)", re.DOTALL)

    def encode(self, kind, data, ack_id):
        return f"4{kind}{ack_id or ''}{msgspec.json.encode(data).decode()}"

    def decode(self, packet):
        kind, ack_id, data = self._PACKET.match(packet).groups()
        return int(kind), msgspec.json.decode(data or "null"), int(ack_id or 0)


class Msgpack:
    path = "/socket.io-msgpack/"

    def encode(self, kind, data, ack_id):
        fields = {"type": kind, "nsp": "/", "data": data}
        return msgspec.msgpack.encode(fields | {"id": ack_id} if ack_id else fields)

    def decode(self, packet):
        fields = msgspec.msgpack.decode(packet)
        return fields["type"], fields.get("data"), fields.get("id")


KINDS = list(itertools.product((WebSocket, Polling), (Json(), Msgpack())))


class Socket:
    def __init__(self, http, url, kind, on_event):
        transport, self._codec = kind
        self.transport = transport(http, url + self._codec.path)
        self.is_closed = self.is_deaf = False
        self._on_event = on_event
        self._ids = itertools.count(1)
        # By the id of each call, its answer to come and who hears of it first. 0 is the sign-in.
        self._waiting = {}
        self._reading = None

    async def sign_in(self, auth):
        await self.transport.open()
        self._reading = asyncio.create_task(self._read())
        signed_in = self._expect(0, None)
        await self.transport.send([self._codec.encode(CONNECT, auth, None)])
        if refusal := await signed_in:
            raise Refused(refusal)

    async def call(self, *calls):
        """Sends each (name, payload, on_answer) without waiting, then waits for all the answers.

        `on_answer` runs before the event that follows the answer is handled.
        """
        packets, answers = [], []
        for name, payload, on_answer in calls:
            ack_id = next(self._ids)
            answers.append(self._expect(ack_id, on_answer))
            packets.append(self._codec.encode(EVENT, [name, payload], ack_id))
        await self.transport.send(packets)
        return [await answer for answer in answers]

    def abort(self):
        self.is_closed = self.is_deaf = True
        self.transport.abort()
        for answer, _ in self._waiting.values():
            if not answer.done():
                answer.set_exception(ConnectionError("The socket closed"))
                answer.exception()  # Nobody need be waiting.

    async def close(self):
        """Raises what went wrong in reading, unless that was the connection."""
        self.abort()
        if self._reading:
            self._reading.cancel()
            await asyncio.wait([self._reading])
            if not self._reading.cancelled():
                self._reading.result()

    def _expect(self, ack_id, on_answer):
        if self.is_closed:
            raise ConnectionError("The socket closed")
        answer = asyncio.get_running_loop().create_future()
        self._waiting[ack_id] = answer, on_answer
        return answer

    async def _read(self):
        try:
            with suppress(*BROKEN):
                async for packet in self.transport.packets():
                    if packet == "1" or self.is_closed:
                        break
                    if packet == "2":
                        await self.transport.send(["3"])
                    elif (isinstance(packet, bytes) or packet[0] == "4") and not self.is_deaf:
                        self._receive(*self._codec.decode(packet))
        finally:
            self.abort()

    def _receive(self, kind, data, ack_id):
        if kind == EVENT:
            self._on_event(*data)
        elif kind == ACK:
            self._settle(ack_id, data[0])
        elif kind == DISCONNECT:
            self.abort()
        elif 0 in self._waiting:
            self._settle(0, data["data"] if kind == CONNECT_ERROR else None)

    def _settle(self, ack_id, value):
        answer, on_answer = self._waiting.pop(ack_id)
        if on_answer:
            on_answer(value)
        if not answer.done():
            answer.set_result(value)
