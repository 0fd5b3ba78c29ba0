"""Stand-ins for Google, Apple and reCAPTCHA, which hold a caller to their documented rules."""

import time
from collections import Counter
from contextlib import asynccontextmanager
from functools import cache
from hashlib import sha256
from uuid import uuid4

import jwt
from aiohttp import web
from aiohttp.test_utils import TestServer
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from jwt.algorithms import RSAAlgorithm

GOOGLE_CLIENT = "1234.apps.googleusercontent.example"
APPLE_CLIENT, APPLE_TEAM, APPLE_KEY_ID = "com.example.spotter", "TEAM123456", "KEY1234567"
APPLE_ISSUER = "https://appleid.apple.com"
RECAPTCHA_SECRET = "the-site-secret"
FORM = "application/x-www-form-urlencoded"


@cache
def signing_key(key_id):
    return rsa.generate_private_key(65537, 2048)


class Signer:
    """Publishes a key set, and signs ID tokens."""

    def __init__(self, name, issuer, audience):
        self.name, self.issuer, self.audience = name, issuer, audience
        self.key_ids = [f"{name}-1"]
        self.max_age = 3600
        self.is_down = False
        self.fetches = 0

    def rotate(self):
        self.key_ids = [f"{self.name}-2"]

    def token(self, sub, key_id=None, signed_by=None, **claims):
        now, key_id = int(time.time()), key_id or self.key_ids[0]
        usual = {"iss": self.issuer, "aud": self.audience, "iat": now, "exp": now + 600}
        claims = {k: v for k, v in {**usual, "sub": sub, **claims}.items() if v is not None}
        return jwt.encode(claims, signing_key(signed_by or key_id), "RS256", {"kid": key_id})

    async def keys(self, request):
        self.fetches += 1
        if self.is_down:
            return web.Response(status=502, text="Bad gateway")
        keys = [
            RSAAlgorithm.to_jwk(signing_key(key_id).public_key(), as_dict=True)
            | {"kid": key_id, "alg": "RS256", "use": "sig"}
            for key_id in self.key_ids
        ]
        headers = {"Cache-Control": f"public, max-age={self.max_age}, must-revalidate"}
        return web.json_response({"keys": keys}, headers=headers)


class Apple(Signer):
    def __init__(self):
        super().__init__("apple", APPLE_ISSUER, APPLE_CLIENT)
        self.team_key = ec.generate_private_key(ec.SECP256R1())
        self.codes = {}
        # Refresh tokens that still work, each with its person.
        self.grants = {}
        self.failed_revocations = 0

    def body(self, sub, **claims):
        """What an app sends after Apple's sheet closes."""
        raw_nonce = uuid4().hex
        nonce = {"nonce": sha256(raw_nonce.encode()).hexdigest(), "nonce_supported": True}
        return {"idToken": self.token(sub, **{**nonce, **claims}), "rawNonce": raw_nonce}

    def code(self, sub):
        code = uuid4().hex
        self.codes[code] = (sub, time.time() + 300)
        return code

    async def redeem(self, request):
        form = await self._form_of_client(request)
        if form.get("grant_type") != "authorization_code":
            raise _oauth_error("unsupported_grant_type")
        sub, expires_at = self.codes.pop(form.get("code"), (None, 0))
        if expires_at < time.time():
            raise _oauth_error("invalid_grant")
        refresh_token = f"r.{uuid4().hex}"
        self.grants[refresh_token] = sub
        tokens = {"refresh_token": refresh_token, "id_token": self.token(sub)}
        return web.json_response({**tokens, "access_token": uuid4().hex, "expires_in": 3600})

    async def revoke(self, request):
        if self.is_down:
            self.failed_revocations += 1
            return web.Response(status=503)
        form = await self._form_of_client(request)
        if form.get("token_type_hint") != "refresh_token" or not form.get("token"):
            raise _oauth_error("invalid_request")
        self.grants.pop(form["token"], None)
        return web.Response()

    async def _form_of_client(self, request):
        if request.content_type != FORM:
            raise _oauth_error("invalid_request")
        form = await request.post()
        try:
            secret = jwt.decode_complete(
                form.get("client_secret", ""),
                self.team_key.public_key(),
                ["ES256"],
                {"require": ["iat", "exp", "sub"]},
                audience=APPLE_ISSUER,
                issuer=APPLE_TEAM,
            )
        except jwt.PyJWTError:
            raise _oauth_error("invalid_client") from None
        if not (
            secret["header"].get("kid") == APPLE_KEY_ID
            and secret["payload"]["sub"] == form.get("client_id") == APPLE_CLIENT
            and secret["payload"]["exp"] <= time.time() + 15_777_000
        ):
            raise _oauth_error("invalid_client")
        return form


def _oauth_error(name):
    return web.HTTPBadRequest(text=f'{{"error": "{name}"}}', content_type="application/json")


class Recaptcha:
    def __init__(self):
        self.verdicts = {}
        self.uses = Counter()
        self.is_over_quota = False
        self.is_down = False

    def token(self, age=0, **verdict):
        token = uuid4().hex
        self.verdicts[token] = (time.time() - age, {"hostname": "127.0.0.1", **verdict})
        return token

    async def verify(self, request):
        if self.is_down:
            return web.Response(status=502, text="Bad gateway")
        form = await request.post() if request.content_type == FORM else {}
        token = form.get("response")
        self.uses[token] += 1
        if form.get("secret") != RECAPTCHA_SECRET:
            error = "invalid-input-secret" if form.get("secret") else "missing-input-secret"
        elif token not in self.verdicts:
            error = "invalid-input-response" if token else "missing-input-response"
        elif self.uses[token] > 1 or time.time() - self.verdicts[token][0] > 120:
            error = "timeout-or-duplicate"
        else:
            over = {"score": 0.9, "error-codes": ["Over free quota."]} if self.is_over_quota else {}
            return web.json_response({"success": True, **self.verdicts[token][1], **over})
        return web.json_response({"success": False, "error-codes": [error]})


class Providers:
    def __init__(self):
        self.google = Signer("google", "https://accounts.google.com", GOOGLE_CLIENT)
        self.apple = Apple()
        self.recaptcha = Recaptcha()
        self.url = ""

    @property
    def settings(self):
        """Points a node at these stand-ins. reCAPTCHA is off until RECAPTCHA_SECRET is added."""
        key = self.apple.team_key.private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
        return {
            "GOOGLE_CLIENT_IDS": f"another-client,{GOOGLE_CLIENT}",
            "GOOGLE_KEYS_URL": f"{self.url}/oauth2/v3/certs",
            "APPLE_CLIENT_IDS": APPLE_CLIENT,
            "APPLE_TEAM_ID": APPLE_TEAM,
            "APPLE_KEY_ID": APPLE_KEY_ID,
            "APPLE_PRIVATE_KEY": key.decode().replace("\n", "\\n"),
            "APPLE_URL": self.url,
            "RECAPTCHA_URL": f"{self.url}/recaptcha/api/siteverify",
        }


@asynccontextmanager
async def running_providers():
    # Key sets are cached by URL, and a port may come round again.
    providers, app, base = Providers(), web.Application(), f"/{uuid4().hex}"
    app.router.add_get(f"{base}/oauth2/v3/certs", providers.google.keys)
    app.router.add_get(f"{base}/auth/keys", providers.apple.keys)
    app.router.add_post(f"{base}/auth/token", providers.apple.redeem)
    app.router.add_post(f"{base}/auth/revoke", providers.apple.revoke)
    app.router.add_post(f"{base}/recaptcha/api/siteverify", providers.recaptcha.verify)
    async with TestServer(app, host="127.0.0.1") as server:
        providers.url = str(server.make_url(base))
        yield providers
