"""Browser mode: tokens in cookies that scripts cannot read, and the defence against forgery."""

import hmac
import secrets

from aiohttp import web
from msgspec import structs

from handlers.accounts.tokens import Tokens
from handlers.core.services import Services
from handlers.core.settings import Settings
from rt.http.origins import require_allowed_origin
from storage.accounts.logins import LIFETIME
from storage.errors import Refusal

MODE_HEADER = "X-Auth-Mode"
CSRF_HEADER = "X-XSRF-TOKEN"
ACCESS, REFRESH, CSRF = "spotter_access", "spotter_refresh", "XSRF-TOKEN"

_PATHS = {ACCESS: "/api", REFRESH: "/api/auth", CSRF: "/"}
_APP_HEADERS = ("x-app-version", "Authorization", "DPoP", "DPoP-Key-Binding", "x-refresh-token")
_PAGE_HEADERS = (MODE_HEADER, "Origin", "Sec-Fetch-Site")
# The cookies that this request's answer will set. An empty value removes one.
_TO_SET = web.RequestKey("cookies", dict[str, str])


def asks_for_cookies(request: web.Request, settings: Settings) -> bool:
    """For sign-in routes. Another site's form cannot send this header."""
    if request.headers.get(MODE_HEADER, "").lower() != "cookie":
        return False
    if not settings.browser_mode:
        raise Refusal("forbidden", "This server has BROWSER_MODE=false.", MODE_HEADER)
    require_allowed_origin(request, settings)
    return True


def is_browser(request: web.Request, settings: Settings) -> bool:
    """Whether it comes from a page in browser mode, which may have no cookie yet."""
    if not settings.browser_mode or any(name in request.headers for name in _APP_HEADERS):
        return False
    return any(name in request.headers for name in _PAGE_HEADERS) or CSRF in request.cookies


def token_in(request: web.Request, services: Services, cookie: str) -> str | None:
    """The cookie's token, once it is clear that one of the operator's pages made the request."""
    if not services.settings.browser_mode or not (token := request.cookies.get(cookie)):
        return None
    require_allowed_origin(request, services.settings)
    if request.method != "GET":
        sent = request.headers.get(CSRF_HEADER, "")
        if not _is_genuine(services, sent) or sent != request.cookies.get(CSRF):
            raise Refusal(
                "forbidden", f"Send the token of /api/csrf as {CSRF_HEADER}.", CSRF_HEADER
            )
    elif "Origin" not in request.headers and request.headers.get("Sec-Fetch-Site") == "cross-site":
        raise Refusal("forbidden", "Another site's link or image cannot use this login.", "Origin")
    return token


def csrf_token(request: web.Request, services: Services) -> str:
    """Keeps the one that the browser has, since its other tabs are using it."""
    token = request.cookies.get(CSRF, "")
    if not _is_genuine(services, token):
        token = _sign(services, secrets.token_hex(16))
    request.setdefault(_TO_SET, {})[CSRF] = token
    return token


def hand_over(request: web.Request, services: Services, tokens: Tokens) -> Tokens:
    """Moves the tokens of a browser's login from the body into cookies."""
    if tokens.token_type != "Cookie":
        return tokens
    csrf_token(request, services)
    request[_TO_SET] |= {ACCESS: tokens.access_token or "", REFRESH: tokens.refresh_token or ""}
    return structs.replace(tokens, access_token=None, refresh_token=None)


def take_back(request: web.Request) -> None:
    if ACCESS in request.cookies or REFRESH in request.cookies:
        request[_TO_SET] = {ACCESS: "", REFRESH: ""}


def set_cookies(request: web.Request, response: web.StreamResponse, settings: Settings) -> None:
    is_secure = settings.base_url.startswith("https:")
    for name, value in request.get(_TO_SET, {}).items():
        lifetime = int(LIFETIME.total_seconds()) if name == REFRESH else None
        response.set_cookie(
            name,
            value,
            path=_PATHS[name],
            max_age=lifetime if value else 0,
            httponly=name != CSRF,
            secure=is_secure,
            # The pages may be on another site. Browsers allow that for secure cookies only.
            samesite="None" if is_secure else "Lax",
        )


def _sign(services: Services, nonce: str) -> str:
    return f"{nonce}.{hmac.digest(services.secret('csrf'), nonce.encode(), 'sha256').hex()}"


def _is_genuine(services: Services, token: str) -> bool:
    return token.isascii() and hmac.compare_digest(token, _sign(services, token.partition(".")[0]))
