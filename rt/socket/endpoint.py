"""The HTTP side of a socket: the handshake, polls and posts."""

import secrets
from functools import partial

from aiohttp import web

from rt.http.bodies import read_body
from rt.http.origins import require_allowed_origin
from rt.load import shed
from rt.socket.aiohttp_internals import take_over
from rt.socket.codecs import JSON, MSGPACK, Codec
from rt.socket.polling import Polling, no_such_socket
from rt.socket.sessions import Sessions
from rt.socket.transport import MAX_FRAME_BYTES, PROTOCOL_ERROR, TOO_BIG
from rt.socket.websocket import WebSocket
from storage.errors import Refusal, unavailable

PATHS: dict[str, Codec] = {"/socket.io": JSON, "/socket.io-msgpack": MSGPACK}
# python-engineio's client drops the connection when one poll brings more.
PYTHON_CLIENT_PACKETS = 16


class SocketEndpoint:
    def __init__(self, sessions: Sessions) -> None:
        self._sessions = sessions
        self._polls: dict[str, Polling] = {}

    def add_to(self, app: web.Application) -> None:
        for path in PATHS:
            app.router.add_route("*", path, self._serve)
            app.router.add_route("*", f"{path}/", self._serve)

    async def _serve(self, request: web.Request) -> web.StreamResponse:
        require_allowed_origin(request, self._sessions.dispatcher.services.settings)
        query = request.query
        if query.get("EIO") != "4":
            raise Refusal("invalid", "Use a client for Socket.IO 3 or later.", "EIO")
        if query.get("transport") not in ("websocket", "polling"):
            raise Refusal("invalid", "transport must be websocket or polling.", "transport")
        if request.method not in ("GET", "POST"):
            raise Refusal("invalid", "A socket takes GET and POST.")
        if "sid" not in query:
            self._require_room()
        codec = PATHS[request.path.rstrip("/")]
        if query["transport"] == "websocket":
            return await self._accept_websocket(request, codec)

        if "sid" in query:
            polling = self._polls.get(query["sid"])
        elif request.method == "GET":
            polling = self._open_polling(codec)
        else:
            raise Refusal("invalid", "A post needs the socket's sid.", "sid")
        if polling is None:
            raise no_such_socket()
        if request.method == "GET":
            return await _answer_poll(request, polling)
        try:
            body = await read_body(request, MAX_FRAME_BYTES)
        except Refusal:
            polling.socket.close(TOO_BIG, "too_large")
            raise
        await polling.post(body)
        return _text(b"ok")

    def _require_room(self) -> None:
        dispatcher = self._sessions.dispatcher
        if dispatcher.load.draining:
            raise unavailable("This node is shutting down.")
        if len(self._sessions.open) >= dispatcher.services.settings.max_sockets:
            raise shed("This node holds all the sockets that it may.")

    async def _accept_websocket(self, request: web.Request, codec: Codec) -> web.StreamResponse:
        websocket = WebSocket(_is_okhttp(request))
        response = await take_over(request, websocket)
        if "sid" not in request.query:
            session = websocket.receiver = self._sessions.add(websocket, codec)
            session.open(session.id.hex, upgrades=[])
        elif polling := self._polls.get(request.query["sid"]):
            polling.offer_upgrade(websocket)
        else:
            websocket.close(PROTOCOL_ERROR, "invalid: this node has no such socket to upgrade")
        return response

    def _open_polling(self, codec: Codec) -> Polling:
        # Whoever knows this id can act as the socket, so it is not the session's own.
        sid = secrets.token_urlsafe(18)
        polling = self._polls[sid] = Polling(forget=partial(self._polls.pop, sid, None))
        polling.socket = self._sessions.add(polling, codec)
        polling.socket.open(sid, upgrades=["websocket"])
        return polling


async def _answer_poll(request: web.Request, polling: Polling) -> web.StreamResponse:
    is_python = "python" in request.headers.get("User-Agent", "").lower()
    packets = await polling.poll(PYTHON_CLIENT_PACKETS if is_python else None)
    if request.transport is None or request.transport.is_closing():
        polling.lose("a poll was cut")
    return _text(packets)


def _is_okhttp(request: web.Request) -> bool:
    """Many apps replace its User-Agent, but leave the one encoding that it asks for."""
    agent, encodings = (request.headers.get(name, "") for name in ("User-Agent", "Accept-Encoding"))
    return agent.startswith("okhttp") or encodings == "gzip"


def _text(body: bytes) -> web.Response:
    return web.Response(body=body, content_type="text/plain", charset="UTF-8")
