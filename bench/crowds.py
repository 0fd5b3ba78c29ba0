"""Many sockets: what an idle one weighs, and all of them coming back at once."""

import asyncio
import json
import random
from contextlib import closing, suppress

from bench.arena import PEOPLE, Arena, Person, Server
from bench.client import Client
from bench.measuring import Figures, Meter, hang_up
from handlers.accounts import tokens

RECONNECTING, MISSED, ATTEMPTS = 5000, 5, 10
# Seconds: two rounds of the position check.
IDLE = 6
# For each of the two steps.
PATIENCE = 30
_TICKET_PATH = "/api/ws/generateticket"


async def memory(arena: Arena, server: Server) -> Figures:
    """Growth of the resident set from 100 sockets to 10,000, and CPU for each socket-second."""
    with arena.nodes(server) as nodes:
        [port], process = nodes.ports, nodes.processes[0]
        clients = await arena.connect(arena.people[:100], [port])
        before = process.memory_info().rss
        clients += await arena.connect(arena.people[100:], [port])
        await asyncio.sleep(3)
        grown = process.memory_info().rss - before
        meter = Meter(arena, nodes)
        await asyncio.sleep(IDLE)
        idling = meter.figures(PEOPLE * IDLE)
        if any(client.transport.is_closing() for client in clients):
            raise RuntimeError("A socket was dropped")
        hang_up(clients)
    return idling | {"kilobytes": grown / (PEOPLE - 100) / 1000}


async def reconnect(arena: Arena, server: Server) -> Figures:
    """Each phone gets a ticket with a DPoP proof, connects, and catches up on what it missed."""
    people = arena.people[-RECONNECTING:]
    rooms = [f"user:{person.login.user_id}" for person in people]
    await arena.sql(
        """
        SELECT close_write('{}', ARRAY(
            SELECT ROW(room, 'chat:message', $3, NULL, '{}', NULL)::announcement
            FROM unnest($1::text[]) room, generate_series(1, $2) ORDER BY room
        ), array_fill($2::integer, ARRAY[cardinality($1)]))
        """,
        *(rooms, MISSED, json.dumps({"message": {"body": "x" * 250}})),
    )
    since = await arena.sql("SELECT seq FROM rooms WHERE name = $1", rooms[0]) - MISSED
    with arena.nodes(server) as nodes:
        [port] = nodes.ports
        phones = [_Phone(arena, person, port) for person in people]
        meter = Meter(arena, nodes)
        clients = await asyncio.gather(*(phone.come_back(since) for phone in phones))
        figures = meter.figures(RECONNECTING)
        hang_up(client for client in clients if client)
    return figures | {
        "seconds": RECONNECTING / figures["rate"],
        "failed": clients.count(None),
        "retries": sum(phone.retries for phone in phones),
    }


class _Phone:
    def __init__(self, arena: Arena, person: Person, port: int) -> None:
        self.retries = 0
        self._key, self._port = person.key, port
        self._token = tokens.issue(arena.services, person.login).access_token
        self._request = self._sign()

    async def come_back(self, since: int) -> Client | None:
        while self.retries < ATTEMPTS:
            events: list[bytes] = []
            with suppress(OSError, asyncio.IncompleteReadError):
                ticket = await asyncio.wait_for(self._get_ticket(), PATIENCE)
                connecting = Client.connect(
                    self._port, {"ticket": ticket, "since": since}, events.append
                )
                client = await asyncio.wait_for(connecting, PATIENCE)
                if sum(event.startswith(b'42["chat:message"') for event in events) != MISSED:
                    raise RuntimeError("A phone did not get what it had missed")
                return client
            self.retries += 1
            await asyncio.sleep(random.uniform(1, 5))  # As socket.io-client does.
            self._request = self._sign()
        return None

    def _sign(self) -> bytes:
        proof = self._key.proof("POST", f"http://127.0.0.1:{self._port}{_TICKET_PATH}", self._token)
        return (
            f"POST {_TICKET_PATH} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 0\r\n"
            f"Connection: close\r\nAuthorization: DPoP {self._token}\r\nDPoP: {proof}\r\n\r\n"
        ).encode()

    async def _get_ticket(self) -> str:
        reader, writer = await asyncio.open_connection("127.0.0.1", self._port)
        with closing(writer):
            writer.write(self._request)
            head, _, body = (await reader.read()).partition(b"\r\n\r\n")
        if not head.startswith(b"HTTP/1.1 201"):
            raise ConnectionError("no ticket")
        return str(json.loads(body)["ticket"])
