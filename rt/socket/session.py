"""A Socket.IO session: signs in with a ticket, then carries calls one way and events the other."""

import asyncio
from collections import deque
from collections.abc import Coroutine
from typing import Any, Protocol
from uuid import UUID, uuid4

from handlers.accounts import tickets
from handlers.core.joining import Membership
from rooms.messages import Push
from rt import load
from rt.dispatch.dispatcher import Dispatcher
from rt.dispatch.failures import as_refusal
from rt.dispatch.lane import Lane
from rt.dispatch.pace import BURST, Pace
from rt.dispatch.requests import Answer, Request, find_operation
from rt.socket.auth import read_auth
from rt.socket.codecs import (
    ACK,
    CONNECT,
    CONNECT_ERROR,
    DISCONNECT,
    EVENT,
    Codec,
    MalformedPacket,
    Packet,
)
from rt.socket.engine import EngineSocket, Flusher
from rt.socket.transport import (
    GOING_AWAY,
    MAX_FRAME_BYTES,
    NORMAL,
    POLICY,
    PROTOCOL_ERROR,
    TOO_BIG,
    Transport,
)
from storage.errors import Refusal
from storage.records import to_json

SIGN_IN_DEADLINE = 10
# How long the transport stays after the client's disconnect packet, for it to connect again.
SIGNED_OUT_DEADLINE = 60
MAX_STRANGER_BYTES = 16 * 1024
# Past either of these, reading pauses until the calls that are waiting have been served.
MAX_WAITING_CALLS = BURST
MAX_WAITING_BYTES = MAX_FRAME_BYTES


class Host(Protocol):
    """What a session needs of its node."""

    dispatcher: Dispatcher
    flusher: Flusher
    paced: bool

    async def admit(self, session: "Session") -> None: ...

    def sign_out(self, session: "Session") -> None: ...

    def remove(self, session: "Session") -> None: ...

    def on_idle(self, session: "Session") -> None: ...


class Session(EngineSocket):
    __slots__ = (
        "_codec",
        "_idle_until",
        "_inbox",
        "_inbox_bytes",
        "_is_disconnecting",
        "_lane",
        "_leaving",
        "_membership",
        "_pace",
        "_sessions",
        "_step",
        "id",
        "login_id",
        "user_id",
    )

    user_id: UUID
    login_id: UUID

    def __init__(self, sessions: Host, transport: Transport, codec: Codec) -> None:
        super().__init__(transport, sessions.flusher)
        self.id = uuid4()
        self._sessions = sessions
        self._codec = codec
        # Exists only while packets are waiting.
        self._inbox: deque[bytes] | None = None
        self._inbox_bytes = 0
        self._membership: Membership | None = None
        self._lane: Lane | None = None
        self._pace = Pace() if sessions.paced else None
        # What must end before the next packet is taken. Most packets need no task.
        self._step: asyncio.Task[None] | None = None
        # The code and reason to close with, once no call is waiting.
        self._leaving: tuple[int, str] | None = None
        # The age at which it is closed unless it is signed in.
        self._idle_until = SIGN_IN_DEADLINE
        self._is_disconnecting = False

    @property
    def signed_in(self) -> bool:
        return self._lane is not None

    @property
    def is_busy(self) -> bool:
        """It may be after the transport has closed: a write that arrived is never dropped."""
        return bool(self._inbox or self._step or (self._lane and self._lane.is_busy))

    def push(self, push: Push) -> None:
        codec = self._codec
        packet = push.encoded.get(codec)
        if packet is None:
            packet = push.encoded[codec] = codec.encode(EVENT, f'["{push.name}",{push.data}]')
        self.send(packet)

    def dismiss(self, last_words: Push) -> None:
        self._drop_waiting()
        if self._lane:
            self._lane.drop_waiting()
            self.push(last_words)
            self.send(self._codec.encode(DISCONNECT))
        self.close(NORMAL, last_words.name)

    def close_when_idle(self) -> None:
        """Finishes the calls that have arrived. Later ones get no answer, and are sent again."""
        self._leaving = self._leaving or (GOING_AWAY, "shutting down")
        if not self.is_busy:
            self.close(*self._leaving)

    def tick(self) -> None:
        super().tick()
        if (lane := self._lane) and lane.is_holding:
            if not lane.held_seconds:
                self.ping()
            lane.tick_hold(is_idle=not self.is_busy, has_ponged=not self.pongs_due)
        # Signing in is exempt, since a slow database is not the client's fault.
        if self.age > self._idle_until and not self.signed_in and not self._membership:
            message = f"The ticket is missing or invalid: connect within {SIGN_IN_DEADLINE} s."
            self._refuse_connect(Refusal("unauthenticated", message, "ticket"))
            self.close(POLICY, "unauthenticated")

    def ping(self) -> None:
        self._tell_positions()
        super().ping()

    def switch_to(self, transport: Transport) -> None:
        self._tell_positions()
        super().switch_to(transport)

    def _tell_positions(self) -> None:
        """No server sees an answer that is cut on its way, and the next event may be far off."""
        if self.transport.may_lose_answers and self._membership:
            self.push(self._membership.positions())

    def on_message(self, message: bytes, binary: bool) -> None:
        if self._leaving:
            return
        if binary != self._codec.binary:
            # On a JSON socket, binary is the attachment of a call that is refused as a whole.
            if not binary:
                self.close(PROTOCOL_ERROR, "invalid: this path speaks msgpack")
            return
        if self._inbox is None:
            if self._may_take():
                self._handle(message)
                return
            self._inbox = deque()
        self._inbox.append(message)
        is_full = self._count_waiting(len(message))
        if is_full or len(self._inbox) > MAX_WAITING_CALLS:
            self.set_paused(True)

    def on_closed(self) -> None:
        # While calls are waiting it stays in its user's room, where the end of its login is told.
        if not (self.signed_in and self.is_busy):
            self._leave_rooms()
        self._sessions.remove(self)

    def _may_take(self) -> bool:
        """If not, _serve() is called when it is time to ask again."""
        lane = self._lane
        if self._step or self._is_disconnecting or (lane and not lane.has_room):
            return False
        # Answers must not pile up for a client that asks faster than it reads.
        if self.is_congested():
            self._wait_for(self.drained())
        elif lane and self._pace and (delay := self._pace.delay()):
            self._wait_for(asyncio.sleep(delay))
        return self._step is None

    def _serve(self) -> None:
        if self._is_disconnecting:
            self._disconnect_if_idle()
        while self._inbox and self._may_take():
            message = self._inbox.popleft()
            self._count_waiting(-len(message))
            self._handle(message)
        if self._inbox is not None and not self._inbox:
            self._inbox = None
            self.set_paused(False)
        if self._leaving:
            self.close_when_idle()
        if self.closed and not self.is_busy:
            self._leave_rooms()
            self._sessions.on_idle(self)

    def _wait_for(self, step: Coroutine[object, object, None]) -> None:
        def go_on(task: asyncio.Task[None]) -> None:
            self._step = None
            if not task.cancelled():
                if isinstance(error := task.exception(), Exception):
                    self._break_off(error)
                self._serve()

        self._step = asyncio.create_task(step)
        self._step.add_done_callback(go_on)

    def _break_off(self, error: Exception) -> None:
        self._drop_waiting()
        self.close(PROTOCOL_ERROR, as_refusal(error, "socket").code)

    def _count_waiting(self, size: int) -> bool:
        """True if this socket, or the whole node, has too many bytes waiting."""
        node = self._sessions.dispatcher.load
        node.waiting_bytes += size
        self._inbox_bytes += size
        return self._inbox_bytes > MAX_WAITING_BYTES or node.waiting_bytes > load.MAX_WAITING_BYTES

    def _drop_waiting(self) -> None:
        if self._inbox:
            self._inbox.clear()
            self._count_waiting(-self._inbox_bytes)

    def _handle(self, message: bytes) -> None:
        if self._lane is None and len(message) > MAX_STRANGER_BYTES:
            self._hang_up(TOO_BIG, "too_large: connect with a ticket first")
            return
        try:
            self._on_packet(self._codec.decode(message))
        except MalformedPacket:
            self._hang_up(PROTOCOL_ERROR, "invalid: not a Socket.IO v5 packet")
        except Exception as error:
            self._break_off(error)
        if self._lane is None and not self._step:
            self._wait_for(asyncio.sleep(0))  # Strangers get one packet a turn.

    def _on_packet(self, packet: Packet) -> None:
        if packet.namespace != "/":
            if packet.type == CONNECT:
                refusal = Refusal("not_found", "Invalid namespace: only / exists.")
                self._refuse_connect(refusal, packet.namespace)
        elif packet.type == EVENT:
            self._call(packet.ack_id, packet.data)
        elif packet.type == CONNECT and not self.signed_in:
            self._wait_for(self._connect(packet.data))
        elif packet.type == DISCONNECT and self._lane:
            self._is_disconnecting = True
            self._disconnect_if_idle()

    def _call(self, ack_id: int | None, data: Any) -> None:
        if self._lane is None:
            self._reply(ack_id, Refusal("unauthenticated", "Connect with a ticket first."))
        elif isinstance(data, Refusal):
            self._reply(ack_id, data)
        elif type(data) is not list or not data or type(data[0]) is not str:
            self._reply(ack_id, Refusal("invalid", "A call starts with an operation's name."))
        elif data[0] == "user_loggedin":
            self._reply(ack_id, "{}")  # Older apps send it, and our client probes with it.
        elif len(data) > 2:
            self._reply(ack_id, Refusal("invalid", "An operation takes one payload."))
        else:
            services, raw = self._sessions.dispatcher.services, data[1] if data[1:] else None
            try:
                request = Request(services, self.user_id, find_operation(data[0]), raw)
            except Exception as error:
                self._reply(ack_id, as_refusal(error, "validation"))
            else:
                self._lane.add(ack_id, request)

    async def _connect(self, data: object) -> None:
        dispatcher = self._sessions.dispatcher
        membership = self._membership = Membership(dispatcher.services, self)
        try:
            if isinstance(data, Refusal):
                raise data
            ticket, since = read_auth(data)
            async with dispatcher.load.new_sockets.turn():
                caller = await tickets.redeem(dispatcher.services, ticket)
                self.user_id, self.login_id = caller
                await membership.join_own_room(since)
        except Exception as error:
            self._leave_rooms()
            self._refuse_connect(as_refusal(error, "connect"))
            return
        if self.closed:
            membership.leave_all()
            self._drop_waiting()
            return
        self._lane = Lane(dispatcher, caller, membership, self._reply, self._serve)
        self.send(self._codec.encode(CONNECT, f'{{"sid":"{self.id.hex}"}}'))
        membership.start_delivery()
        await self._sessions.admit(self)

    def _disconnect_if_idle(self) -> None:
        """The calls before the client's disconnect packet still take effect."""
        if self._lane and self._lane.is_busy:
            return
        self._is_disconnecting = False
        self._leave_rooms()
        if not self.closed:
            self._sessions.sign_out(self)
        self._lane, self._idle_until = None, self.age + SIGNED_OUT_DEADLINE

    def _hang_up(self, code: int, reason: str) -> None:
        """The calls before this packet are still answered."""
        self._drop_waiting()
        self._leaving = code, reason
        self.close_when_idle()

    def _leave_rooms(self) -> None:
        if self._membership:
            self._membership.leave_all()
            self._membership = None

    def _refuse_connect(self, refusal: Refusal, namespace: str = "/") -> None:
        data = to_json({"message": refusal.error.message, "data": refusal.error})
        self.send(self._codec.encode(CONNECT_ERROR, data, namespace=namespace))

    def _reply(self, ack_id: int | None, answer: Answer) -> None:
        if ack_id is None:
            return
        if isinstance(answer, Refusal):
            data = f'[{{"ok":false,"error":{to_json(answer.error)}}}]'
        else:
            data = f'[{{"ok":true,"data":{answer}}}]'
        self.send_answer(self._codec.encode(ACK, data, ack_id))
