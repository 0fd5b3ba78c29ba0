"""The TypeScript client in a process of its own, which a test can command, cut off and kill."""

import asyncio
import json
from pathlib import Path

import aiohttp
from aiohttp import web

from rt.demo.socket import Refused
from tests.support.deployment import REPOSITORY, free_port
from tests.support.proxy import Proxy
from tests.support.world import PASSWORD, eventually

PACKAGE = REPOSITORY / "clients/typescript"


class Network(Proxy):
    """On the deployment's spare port, since a proof must name one of the server's origins."""

    def __init__(self, deployment):
        super().__init__(deployment.urls[0])
        self.url, self._port = deployment.urls[-1], deployment.ports[-1]

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", self._port)
        return self

    @property
    def has_lost_bytes(self):
        return bool(self._broken)

    def fail(self):
        self.refusing = True
        self.cut()

    async def restore(self, app):
        self.refusing = self.discarding = False
        await app.run("client.connect()")


class LossyNetwork:
    """Loses an answer to a poll as OkHttp does: it asks again, and neither end is told."""

    def __init__(self, node_url):
        self.node_url, self._port = node_url, free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        # The next answer with these bytes in it is swallowed.
        self.swallows = None
        self.sessions = 0

    async def __aenter__(self):
        self._http = aiohttp.ClientSession(auto_decompress=False)
        self._runner = web.ServerRunner(
            web.Server(self._forward, handler_cancellation=True), shutdown_timeout=0.1
        )
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self._port).start()
        return self

    async def __aexit__(self, *error):
        await self._runner.cleanup()
        await self._http.close()

    async def swallowed(self):
        await eventually(lambda: self.swallows is None)

    async def _forward(self, request):
        is_poll = request.method == "GET" and request.path.startswith("/socket.io")
        self.sessions += is_poll and "sid" not in request.query
        sent = {"headers": request.headers, "data": await request.read() or None}
        while True:
            url = self.node_url + request.raw_path
            async with self._http.request(request.method, url, **sent) as answer:
                body = await answer.read()
            if not (is_poll and self.swallows and self.swallows in body):
                return web.Response(status=answer.status, headers=answer.headers, body=body)
            self.swallows = None


class App:
    def __init__(self, folder):
        self.folder = folder
        self.process = None
        self.node_options = []
        self.package = PACKAGE

    async def launch(self, url, before="", **options):
        """Returns whether a login was restored. `before` runs first, and may add to `options`."""
        self.process = await asyncio.create_subprocess_exec(
            "node",
            *self.node_options,
            Path(__file__).with_name("app.js"),
            (self.package / "dist").as_uri(),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=2**24,
        )
        code = f"{before}; return launch(folder, options)"
        return await self.run(code, folder=str(self.folder), options={"url": url, **options})

    async def run(self, code, /, **values):
        self.process.stdin.write(json.dumps({"code": code, "values": values}).encode() + b"\n")
        answer = json.loads(await asyncio.wait_for(self.process.stdout.readline(), 60))
        if "error" in answer:
            raise Refused({"code": "thrown", **answer["error"]})
        return answer["value"]

    async def get(self, expression, /, **values):
        return await self.run(f"return {expression}", **values)

    async def until(self, expression):
        return await eventually(lambda: self.get(expression), within=40)

    async def sign_in(self, user):
        await self.run("await client.signIn(name, word)", name=user.username, word=PASSWORD)
        await self.online()

    async def online(self):
        await self.until("client.status === 'online'")

    async def drained(self):
        await self.until("client.pending.length === 0")

    async def call(self, name, /, **payload):
        return await self.get("client.call(name, payload)", name=name, payload=payload)

    async def queue(self, name, /, **payload):
        queued = await self.get("client.queue(name, payload)", name=name, payload=payload)
        return queued["payload"]

    async def heard(self, name):
        return [data for heard, data in await self.get("heard") if heard == name]

    async def hear(self, name, count=1):
        await self.until(f"heard.filter(([name]) => name === '{name}').length >= {count}")
        return await self.heard(name)

    async def kill(self):
        if self.process and self.process.returncode is None:
            self.process.kill()
            await self.process.wait()
