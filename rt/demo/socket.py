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


class Gap(ConnectionError):
    """An event is missing, so the socket has closed. `Phone.resume` catches up."""


class Socket:
    def __init__(self, websocket: aiohttp.ClientWebSocketResponse) -> None:
        self.websocket = websocket
        # Everything that has arrived, in order, as (name, data).
        self.events: list[tuple[str, Any]] = []
        # The last seq of each room that it follows.
        self.positions: dict[str, int] = {}
        self.closed = asyncio.Event()
        self._gap: Gap | None = None
        # Joins and leaves that await their answers.
        self._moves: dict[int, tuple[str, dict[str, Any]]] = {}
        self._taken: set[int] = set()
        self._arrival = asyncio.Event()
        self._ids = itertools.count()
        self._acks: dict[int, asyncio.Future[Any]] = {}
        self._connected: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._reading = asyncio.create_task(self._read())

    def continue_from(self, earlier: "Socket") -> None:
        self.events, self._taken = list(earlier.events), set(earlier._taken)
        self.positions = dict(earlier.positions)

    async def sign_in(self, auth: object) -> None:
        await self.websocket.send_str("40" + json.dumps(auth))
        await asyncio.wait_for(self._connected, PATIENCE)

    async def emit(self, name: str, payload: object = None) -> asyncio.Future[Any]:
        """Returns once it is sent, with the acknowledgement still to come."""
        ack_id = next(self._ids)
        if name in ("room:join", "room:leave") and isinstance(payload, dict):
            self._moves[ack_id] = name, payload
        return await self._send(ack_id, json.dumps([name] if payload is None else [name, payload]))

    async def emit_json(self, arguments: str) -> asyncio.Future[Any]:
        return await self._send(next(self._ids), arguments)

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
                        raise self._gap or ConnectionError(f"The socket closed before {name}")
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

    async def _send(self, ack_id: int, arguments: str) -> asyncio.Future[Any]:
        if self._gap:
            raise self._gap
        ack = self._acks[ack_id] = asyncio.get_running_loop().create_future()
        await self.websocket.send_str(f"42{ack_id}{arguments}")
        return ack

    async def _read(self) -> None:
        try:
            async for message in self.websocket:
                if message.data == "2":
                    await self.websocket.send_str("3")
                elif isinstance(message.data, str) and (packet := _PACKET.match(message.data)):
                    self._receive(packet[1], packet[2], json.loads(packet[3] or "null"))
        except Gap as gap:
            self._gap = gap
            await self.websocket.close()
        finally:
            for waiting in (self._connected, *self._acks.values()):
                if not waiting.done():
                    waiting.set_exception(self._gap or ConnectionError("The socket closed"))
                    waiting.exception()  # Nobody need be waiting.
            self.closed.set()
            self._arrival.set()

    def _receive(self, kind: str, ack_id: str, data: Any) -> None:
        if kind == "2":
            self._count(data[0], data[1])
            self.events.append((data[0], data[1]))
            self._arrival.set()
        elif kind == "3":
            if (move := self._moves.pop(int(ack_id), None)) and data[0]["ok"]:
                self._note_move(*move, data[0]["data"])
            if not (ack := self._acks.pop(int(ack_id))).done():
                ack.set_result(data[0])
        elif kind == "0" and not self._connected.done():
            self._connected.set_result(None)
        elif kind == "4" and not self._connected.done():
            self._connected.set_exception(Refused(data["data"]))

    def _count(self, name: str, data: dict[str, Any]) -> None:
        room = f"user:{data['userId']}" if name == "ready" else data.get("room", "")
        if name == "room:closed":
            self.positions.pop(room, None)
        elif room and "seq" in data:
            seq, step = data["seq"], 0 if name == "ready" else 1
            if name != "room:reset" and seq > self.positions.get(room, seq) + step:
                raise Gap(f"{room} went from seq {self.positions[room]} to {seq}")
            self.positions[room] = seq

    def _note_move(self, name: str, request: dict[str, Any], answer: dict[str, Any]) -> None:
        room, since = request["room"].lower(), request.get("since")
        if name == "room:leave":
            self.positions.pop(room, None)
        elif since is None:
            self.positions[room] = answer["seq"]
        else:  # A join that is sent twice replays once, so the count must not go back.
            self.positions[room] = max(since, self.positions.get(room, 0))
