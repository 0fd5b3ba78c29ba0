"""A minimal Socket.IO client: JSON over WebSocket."""

import asyncio
import itertools
import json
import re
from collections.abc import Callable
from typing import Any

import aiohttp

PATIENCE = 20.0
_PACKET = re.compile(r"4(\d)(\d*)(.*)", re.DOTALL)


class Refused(Exception):
    def __init__(self, error: dict[str, Any]) -> None:
        super().__init__(f"{error['code']}: {error['message']}")
        self.error = error


class Socket:
    def __init__(self, websocket: aiohttp.ClientWebSocketResponse) -> None:
        self.websocket = websocket
        # Everything that has arrived, in order, as (name, data).
        self.events: list[tuple[str, Any]] = []
        self.closed = asyncio.Event()
        self._taken: set[int] = set()
        self._arrival = asyncio.Event()
        self._ids = itertools.count()
        self._acks: dict[int, asyncio.Future[Any]] = {}
        self._connected: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._reading = asyncio.create_task(self._read())

    async def sign_in(self, auth: object) -> None:
        await self.websocket.send_str("40" + json.dumps(auth))
        await asyncio.wait_for(self._connected, PATIENCE)

    async def emit(self, name: str, payload: object = None) -> asyncio.Future[Any]:
        """Returns once it is sent, with the acknowledgement still to come."""
        return await self.emit_json(json.dumps([name] if payload is None else [name, payload]))

    async def emit_json(self, arguments: str) -> asyncio.Future[Any]:
        ack_id = next(self._ids)
        ack = self._acks[ack_id] = asyncio.get_running_loop().create_future()
        await self.websocket.send_str(f"42{ack_id}{arguments}")
        return ack

    async def call(self, name: str, /, **payload: object) -> Any:
        answer = await asyncio.wait_for(await self.emit(name, payload), PATIENCE)
        if not answer["ok"]:
            raise Refused(answer["error"])
        return answer["data"]

    async def hear(
        self, name: str, where: Callable[[Any], bool] = lambda data: True, within: float = PATIENCE
    ) -> Any:
        """The earliest such event that no earlier `hear` has returned."""
        index = -1
        async with asyncio.timeout(within):
            while True:
                index += 1
                while index == len(self.events):
                    if self.closed.is_set():
                        raise ConnectionError(f"The socket closed before {name}")
                    self._arrival.clear()
                    await self._arrival.wait()
                heard, data = self.events[index]
                if heard == name and index not in self._taken and where(data):
                    self._taken.add(index)
                    return data

    async def close(self) -> None:
        self._reading.cancel()
        await asyncio.wait([self._reading])
        await self.websocket.close()

    async def _read(self) -> None:
        try:
            async for message in self.websocket:
                if message.data == "2":
                    await self.websocket.send_str("3")
                elif isinstance(message.data, str) and (packet := _PACKET.match(message.data)):
                    self._receive(packet[1], packet[2], json.loads(packet[3] or "null"))
        finally:
            for waiting in (self._connected, *self._acks.values()):
                if not waiting.done():
                    waiting.set_exception(ConnectionError("The socket closed"))
                    waiting.exception()  # Nobody need be waiting.
            self.closed.set()
            self._arrival.set()

    def _receive(self, kind: str, ack_id: str, data: Any) -> None:
        if kind == "2":
            self.events.append((data[0], data[1]))
            self._arrival.set()
        elif kind == "3" and not (ack := self._acks.pop(int(ack_id))).done():
            ack.set_result(data[0])
        elif kind == "0" and not self._connected.done():
            self._connected.set_result(None)
        elif kind == "4" and not self._connected.done():
            self._connected.set_exception(Refused(data["data"]))
