"""Loopback stand-ins for SMTP, Resend, Expo and Cloudinary, with their documented rules."""

import asyncio
import email
import email.policy
import hashlib
import json
import re
import time
from contextlib import asynccontextmanager
from uuid import uuid4

from aiohttp import web
from aiohttp.test_utils import TestServer
from aiosmtpd.smtp import SMTP, AuthResult


class Smtp:
    """`refusals` holds answers for the next recipients. Clear `open` to leave DATA unanswered."""

    USER, PASSWORD = "postmaster", "p@ss/word"

    def __init__(self):
        self.raw, self.refusals = [], []
        self.begun = 0
        self.open = asyncio.Event()
        self.open.set()

    @classmethod
    @asynccontextmanager
    async def running(cls, tls=None, implicit=False):
        self = cls()
        starttls = None if implicit else tls
        server = await asyncio.get_running_loop().create_server(
            lambda: SMTP(
                self,
                hostname="localhost",
                authenticator=self._authenticate,
                auth_require_tls=bool(starttls),
                tls_context=starttls,
                require_starttls=bool(starttls),
            ),
            "127.0.0.1",
            0,
            ssl=tls if implicit else None,
        )
        port = server.sockets[0].getsockname()[1]
        self.url = f"smtp{'s' * implicit}://{cls.USER}:p%40ss%2Fword@127.0.0.1:{port}"
        try:
            yield self
        finally:
            server.close()

    def _authenticate(self, server, session, envelope, mechanism, given):
        is_right = (given.login.decode(), given.password.decode()) == (self.USER, self.PASSWORD)
        return AuthResult(success=is_right, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if not session.authenticated:
            return "530 5.7.0 Authentication required"
        if self.refusals:
            return f"{self.refusals.pop(0)} <{address}> refused"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.begun += 1
        await self.open.wait()
        self.raw.append((envelope.rcpt_tos, envelope.content))
        return "250 OK"

    def to(self, address):
        return [
            email.message_from_bytes(content, policy=email.policy.default)
            for recipients, content in self.raw
            if recipients == [address]
        ]


class HttpStandIn:
    """`failures` holds responses to give before behaving again."""

    def __init__(self):
        self.failures = []

    @classmethod
    @asynccontextmanager
    async def running(cls):
        self = cls()

        @web.middleware
        async def fail_first(request, handler):
            return self.failures.pop(0) if self.failures else await handler(request)

        app = web.Application(middlewares=[fail_first], client_max_size=10 << 20)
        app.add_routes(self.routes())
        async with TestServer(app, host="127.0.0.1") as server:
            self.url = f"http://127.0.0.1:{server.port}"
            yield self


class Resend(HttpStandIn):
    """`too_fast` counts the requests that it has refused for coming over its rate."""

    KEY, PER_SECOND = "re_stand_in_key", 5

    def __init__(self):
        super().__init__()
        self.sent, self.by_key, self._recent = [], {}, []
        self.too_fast = 0

    def routes(self):
        return [web.post("/emails", self.send)]

    @staticmethod
    def error(status, name, **headers):
        body = {"statusCode": status, "name": name, "message": "About someone@example.com"}
        return web.json_response(body, status=status, headers=headers)

    async def send(self, request):
        if "User-Agent" not in request.headers:
            return self.error(403, "forbidden")
        if request.headers.get("Authorization") != f"Bearer {self.KEY}":
            return self.error(403, "invalid_api_key")
        now = time.monotonic()
        self._recent = [at for at in self._recent if at > now - 1]
        if len(self._recent) >= self.PER_SECOND:
            self.too_fast += 1
            return self.error(429, "rate_limit_exceeded", **{"retry-after": "1"})
        self._recent.append(now)
        mail, key = await request.json(), request.headers.get("Idempotency-Key", str(uuid4()))
        if not 1 <= len(key) <= 256:
            return self.error(400, "invalid_idempotency_key")
        if not all(map(mail.get, ("from", "to", "subject"))) or not mail.keys() & {"html", "text"}:
            return self.error(422, "missing_required_field")
        if key not in self.by_key:
            self.by_key[key] = mail
            self.sent.append(mail)
        if self.by_key[key] != mail:
            return self.error(409, "invalid_idempotent_request")
        return web.json_response({"id": key})


class Expo(HttpStandIn):
    """By token: `ticket_errors` (each given once), `receipt_errors` and `projects`.

    `foreign` holds the projects that the access token may not send to.
    """

    ACCESS_TOKEN = "expo-stand-in-token"

    def __init__(self):
        super().__init__()
        self.batches, self.delivered, self.receipts, self._recent = [], [], {}, []
        self.ticket_errors, self.receipt_errors, self.projects = {}, {}, {}
        self.foreign = set()

    def routes(self):
        return [
            web.post("/--/api/v2/push/send", self.send),
            web.post("/--/api/v2/push/getReceipts", self.get_receipts),
        ]

    @staticmethod
    def error(status, code, details=None):
        error = {"code": code, "message": "Refused", "details": details}
        return web.json_response({"errors": [error]}, status=status)

    def to(self, token):
        return [message for message in self.delivered if message["to"] == token]

    def after_a_day_offline(self, token):
        """What an Android phone shows. Google has kept the last push of four collapse keys."""
        sent = self.to(token)
        by_key = {message["collapseId"]: message for message in sent if "collapseId" in message}
        kept = [m for m in sent if "collapseId" not in m or m in list(by_key.values())[-4:]]
        return list({message.get("tag", n): message for n, message in enumerate(kept)}.values())

    async def send(self, request):
        if request.headers.get("Authorization") != f"Bearer {self.ACCESS_TOKEN}":
            return self.error(401, "UNAUTHORIZED")
        messages = await request.json()
        if len(messages) > 100:
            return self.error(400, "PUSH_TOO_MANY_NOTIFICATIONS")
        projects = {}
        for message in messages:
            projects.setdefault(self.projects.get(message["to"], "@a/a"), []).append(message["to"])
        if len(projects) > 1:
            return self.error(400, "PUSH_TOO_MANY_EXPERIENCE_IDS", projects)
        if projects.keys() & self.foreign:
            return self.error(403, "UNAUTHORIZED")
        now = time.monotonic()
        self._recent = [at for at in self._recent if at > now - 1]
        if len(self._recent) + len(messages) > 600:
            return self.error(429, "TOO_MANY_REQUESTS")
        self._recent += [now] * len(messages)
        self.batches.append(len(messages))
        return web.json_response({"data": [self._ticket(message) for message in messages]})

    def _ticket(self, message):
        token = message["to"]
        error = self.ticket_errors.pop(token, None)
        if not re.fullmatch(r"Expo(nent)?PushToken\[.+]", token):
            error = "DeviceNotRegistered"
        if len(json.dumps(message, ensure_ascii=False).encode()) > 4096:
            error = "MessageTooBig"
        if error:
            return self._status(token, error)
        self.delivered.append(message)
        self.receipts[ticket := str(uuid4())] = self._status(token, self.receipt_errors.get(token))
        return {"status": "ok", "id": ticket}

    def _status(self, token, error):
        failed = {"status": "error", "message": f"{token} failed", "details": {"error": error}}
        return failed if error else {"status": "ok"}

    async def get_receipts(self, request):
        if request.headers.get("Authorization") != f"Bearer {self.ACCESS_TOKEN}":
            return self.error(401, "UNAUTHORIZED")
        ids = (await request.json())["ids"]
        if len(ids) > 1000:
            return self.error(400, "PUSH_TOO_MANY_RECEIPTS")
        return web.json_response({"data": {i: self.receipts[i] for i in ids if i in self.receipts}})


class Cloudinary(HttpStandIn):
    CLOUD, KEY, SECRET = "studio", "123456789", "cloudinary-stand-in-secret"

    def __init__(self):
        super().__init__()
        self.images = {}

    def routes(self):
        return [
            web.post(f"/v1_1/{self.CLOUD}/image/{{action:upload|destroy}}", self.change),
            web.get(f"/{self.CLOUD}/image/upload/v1/{{id:.+}}.jpg", self.show),
        ]

    async def change(self, request):
        form = dict(await request.post())
        file, key, signature = (form.pop(name, None) for name in ("file", "api_key", "signature"))
        signed = "&".join(f"{name}={form[name]}" for name in sorted(form) if form[name])
        is_fresh = abs(time.time() - int(form["timestamp"])) < 3600
        expected = hashlib.sha1((signed + self.SECRET).encode()).hexdigest()
        if (key, signature, is_fresh) != (self.KEY, expected, True):
            return web.json_response({"error": {"message": "Invalid Signature"}}, status=401)
        name = form["public_id"]
        if request.match_info["action"] == "destroy":
            return web.json_response({"result": "ok" if self.images.pop(name, 0) else "not found"})
        with file.file:
            self.images[name] = file.file.read()
        url = f"{self.url}/{self.CLOUD}/image/upload/v1/{name}.jpg"
        return web.json_response({"public_id": name, "secure_url": url})

    async def show(self, request):
        image = self.images.get(request.match_info["id"])
        return web.Response(body=image, status=200 if image else 404, content_type="image/jpeg")
