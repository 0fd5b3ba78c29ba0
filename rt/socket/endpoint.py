"""The HTTP side of a socket: the handshake, polls and posts."""

import secrets
from functools import partial

from aiohttp import web

from rt.http.bodies import read_body
from rt.http.origins import require_allowed_origin
from rt.load import shed
from rt.socket.aiohttp_internals import take_over
from rt.socket.codecs import JSON, MSGPACK, Codec
from rt.socket.polling import Polling
from rt.socket.sessions import Sessions
from rt.socket.transport import MAX_FRAME_BYTES, TOO_BIG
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
            for method in ("GET", "POST"):
                app.router.add_route(method, path, self._serve)
                app.router.add_route(method, f"{path}/", self._serve)

    async def _serve(self, request: web.Request) -> web.StreamResponse:
        require_allowed_origin(request, self._sessions.dispatcher.services.settings)
        query = request.query
        if query.get("EIO") != "4":
            raise Refusal("invalid", "Use a client for Socket.IO 3 or later.", "EIO")
        if query.get("transport") not in ("websocket", "polling"):
            raise Refusal("invalid", "transport must be websocket or polling.", "transport")
        polling = self._polls.get(query.get("sid", ""))
        if "sid" in query and polling is None:
            raise Refusal("invalid", "This node has no such socket. Connect again.", "sid")
        if polling is None:
            self._require_room()
        codec = PATHS[request.path.rstrip("/")]

        if query["transport"] == "websocket":
            return await self._accept_websocket(request, codec, polling)
        if request.method == "GET":
            is_python = "python" in request.headers.get("User-Agent", "").lower()
            polling = polling or self._open_polling(codec)
            return _text(await polling.poll(PYTHON_CLIENT_PACKETS if is_python else None))
        if polling is None:
            raise Refusal("invalid", "A post needs the socket's sid.", "sid")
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

    async def _accept_websocket(
        self, request: web.Request, codec: Codec, polling: Polling | None
    ) -> web.StreamResponse:
        websocket = WebSocket()
        response = await take_over(request, websocket)
        if polling:
            polling.offer_upgrade(websocket)
        else:
            session = websocket.receiver = self._sessions.add(websocket, codec)
            session.open(session.id.hex, upgrades=[])
        return response

    def _open_polling(self, codec: Codec) -> Polling:
        # Whoever knows this id can act as the socket, so it is not the session's own.
        sid = secrets.token_urlsafe(18)
        polling = self._polls[sid] = Polling(forget=partial(self._polls.pop, sid, None))
        polling.socket = self._sessions.add(polling, codec)
        polling.socket.open(sid, upgrades=["websocket"])
        return polling


def _text(body: bytes) -> web.Response:
    return web.Response(body=body, content_type="text/plain", charset="UTF-8")
