"""Reads a Postgres URL as libpq would. No message repeats any part of it but an option's name."""

import re
import socket
import ssl
from dataclasses import dataclass
from urllib.parse import parse_qsl, quote, unquote, urlencode

from storage.errors import StartupError
from storage.schema.migrations import FORMAT

CONNECT_TIMEOUT = 10.0

_URL = re.compile(
    r"postgres(?:ql)?://(?P<login>[^/?#@]*@)?(?P<hosts>[^/?#@]*)"
    r"(?P<path>/[^?#@]*)?(?:\?(?P<query>[^#]*))?"
)
_HOST = re.compile(r"(\[[^\]]+\]|[^:\[\]]*)(:\d{1,5})?")
_OPTION = re.compile(r"[A-Za-z_][\w.]{0,62}")

_SOCKET_OPTIONS = {
    "keepalives": "SO_KEEPALIVE",
    "keepalives_idle": "TCP_KEEPIDLE",
    "keepalives_interval": "TCP_KEEPINTVL",
    "keepalives_count": "TCP_KEEPCNT",
    "tcp_user_timeout": "TCP_USER_TIMEOUT",
}
# asyncpg lacks these. They may have the values that say what it does anyway.
_FIXED = {
    "channel_binding": ("disable", "prefer"),
    "client_encoding": ("UTF8", "utf8", "UTF-8", "utf-8", "auto"),
    "gssdelegation": ("0",),
    "gssencmode": ("disable", "prefer"),
    "hostaddr": (),
    "load_balance_hosts": ("disable", "random"),
    "replication": ("0", "false", "off", "no"),
    "require_auth": (),
    "requirepeer": (),
    "sslcertmode": ("allow",),
    "sslcompression": ("0",),
    "sslcrldir": (),
    "sslsni": ("1",),
}
NO_CHANNEL_BINDING = (
    "channel_binding=require cannot be honoured, since the driver lacks it. "
    "sslmode=verify-full&sslrootcert=system guards against the same attack."
)


@dataclass(frozen=True, repr=False)
class DatabaseUrl:
    setting: str
    # One for each host, in the form that asyncpg takes.
    addresses: list[str]
    timeout: float
    # It lets `spotter migrate --finish` tell our connections from those of an earlier release.
    application_name: str
    # As setsockopt() takes them.
    socket_options: list[tuple[int, int, int]]
    warnings: list[str]


def parse(url: str, setting: str = "DATABASE_URL") -> DatabaseUrl:
    try:
        return _parse(url, setting)
    except _Unusable as problem:
        raise StartupError(f"{setting}: {problem}") from None


def without_password(url: str) -> tuple[str, str]:
    """For libpq's own tools, with the password apart. `url` is one that parse() takes."""
    parts = _URL.fullmatch(url)
    assert parts
    user, _, password = (parts["login"] or "@")[:-1].partition(":")
    options = dict(parse_qsl(parts["query"] or ""))
    password = unquote(password) or options.get("password", "")
    query = urlencode({k: v for k, v in options.items() if k != "password"}, quote_via=quote)
    return f"postgresql://{user}@{parts['hosts']}{parts['path'] or ''}?{query}", password


class _Unusable(Exception):
    pass


def _parse(url: str, setting: str) -> DatabaseUrl:
    start, hosts, path, options = _split(url)
    warnings = []
    if options.get("channel_binding") == "require":  # Neon's URLs have it.
        del options["channel_binding"]
        warnings.append(f"{setting}: {NO_CHANNEL_BINDING}")
    for name in _FIXED.keys() & options.keys():
        if options.pop(name) not in _FIXED[name]:
            raise _Unusable(f"the driver cannot honour this {name}. Leave it out.")
    if options.get("sslrootcert") == "system":
        options["sslrootcert"] = _system_certificates()
        options.setdefault("sslmode", "verify-full")

    timeout = _number(options, "connect_timeout") or CONNECT_TIMEOUT
    name = options.pop("application_name", options.pop("fallback_application_name", ""))
    # Whether a server will do is ours to judge: a primary must take writes, and a replica must not.
    options.pop("target_session_attrs", None)
    socket_options = _socket_options(options)
    query = urlencode(options, quote_via=quote)
    addresses = [f"{start}{host}{path}?{query}" for host in hosts]
    signed = f"{name} spotter/{FORMAT}".lstrip()
    return DatabaseUrl(setting, addresses, timeout, signed, socket_options, warnings)


def _split(url: str) -> tuple[str, list[str], str, dict[str, str]]:
    parts = _URL.fullmatch(url)
    hosts = parts["hosts"].split(",") if parts else []
    options = dict(parse_qsl(parts["query"] or "", keep_blank_values=True)) if parts else {}
    if not (parts and all(map(_HOST.fullmatch, hosts)) and all(map(_OPTION.fullmatch, options))):
        raise _Unusable(
            "it is not postgresql://USER:PASSWORD@HOST:PORT/NAME. If the password has any of "
            "/ ? # @ in it, percent-encode them: %2F %3F %23 %40."
        )
    if hosts == [""] and "," in options.get("host", ""):
        names, ports = options.pop("host").split(","), options.pop("port", "5432").split(",")
        ports *= len(names) // len(ports)
        if len(ports) != len(names):
            raise _Unusable("give one port, or one for each host.")
        hosts = [f"{quote(name, safe='')}:{port}" for name, port in zip(names, ports, strict=True)]
    return f"postgresql://{parts['login'] or ''}", hosts, parts["path"] or "", options


def _number(options: dict[str, str], name: str) -> int | None:
    text = options.pop(name, None)
    if text is not None and not re.fullmatch(r"[0-9]{1,9}", text):
        raise _Unusable(f"{name} must be a whole number.")
    return None if text is None else int(text)


def _socket_options(options: dict[str, str]) -> list[tuple[int, int, int]]:
    """As in libpq, keepalives are on by default, and 0 leaves a time as the system has it."""
    found = []
    options.setdefault("keepalives", "1")
    for name, constant in _SOCKET_OPTIONS.items():
        if value := _number(options, name):
            if not hasattr(socket, constant):
                raise _Unusable(f"this system cannot honour {name}. Leave it out.")
            level = socket.SOL_SOCKET if name == "keepalives" else socket.IPPROTO_TCP
            found.append((level, getattr(socket, constant), value))
    return found


def _system_certificates() -> str:
    if file := ssl.get_default_verify_paths().cafile:
        return file
    raise _Unusable("sslrootcert=system finds no certificates. Set SSL_CERT_FILE.")
