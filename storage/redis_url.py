"""What REDIS_URL leads to, and why it does not. No message repeats any part of it."""

import re
from typing import Any, cast
from urllib.parse import parse_qsl, urlencode

from redis.asyncio import Redis, RedisCluster, Sentinel
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.asyncio.sentinel import MasterNotFoundError
from redis.backoff import NoBackoff
from redis.exceptions import (
    AuthenticationError,
    ConnectionError,
    NoPermissionError,
    OutOfMemoryError,
    ReadOnlyError,
    ResponseError,
)
from redis.exceptions import TimeoutError as RedisTimeoutError

from storage.errors import StartupError
from storage.server import explain_network

SENTINEL_PORT = 26379
# For one Sentinel, or one server of a cluster. The next is asked after this long.
PATIENCE = 0.5

_URL = re.compile(
    r"(?P<scheme>rediss?|unix)(?:\+(?P<kind>cluster|sentinel))?://(?P<login>[^/?#]*@)?"
    r"(?P<hosts>[^/?#@]*)(?P<path>/[^?#@]*)?(?:\?(?P<query>[^#]*))?"
)
_HOST = re.compile(r"(?:\[([^\]]+)\]|([^:\[\]]*))(?::(\d{1,5}))?")


class RedisUrl:
    def __init__(self, url: str) -> None:
        parts = _URL.fullmatch(url)
        hosts = [_HOST.fullmatch(each) for each in parts["hosts"].split(",")] if parts else []
        query = dict(parse_qsl(parts["query"] or "", keep_blank_values=True)) if parts else {}
        is_whole = all(hosts) and all(map(str.isidentifier, query))
        if not (parts and is_whole and (len(hosts) == 1 or parts["kind"] == "sentinel")):
            raise StartupError(
                "REDIS_URL: it is not redis://:PASSWORD@HOST:PORT. If the password has any of "
                "/ ? # in it, percent-encode them: %2F %3F %23."
            )
        self.is_cluster = parts["kind"] == "cluster"
        self._sentinels = [(h[1] or h[2], int(h[3] or SENTINEL_PORT)) for h in hosts if h]
        path = parts["path"] or ""
        self._service = None
        if parts["kind"] == "sentinel":
            self._service, _, number = path[1:].partition("/")
            if not self._service:
                raise StartupError("REDIS_URL: name the primary: redis+sentinel://HOSTS/NAME.")
            path = f"/{number}"
        self._sentinel_login = {
            name: query.pop(f"sentinel_{name}", None) for name in ("username", "password")
        }
        host = parts["hosts"].partition(",")[0]
        self._url = f"{parts['scheme']}://{parts['login'] or ''}{host}{path}?{urlencode(query)}"
        try:
            self.options: dict[str, Any] = dict(parse_url(self._url))
        except ValueError:
            raise StartupError("REDIS_URL: its port or one of its options is not valid.") from None

    def client(self) -> Redis:
        # The one retry replaces a connection that died while idle.
        retry = Retry(NoBackoff(), 1, (ConnectionError,))
        if self.is_cluster:
            # A timeout of its own makes the client look for the slot's new owner.
            cluster = RedisCluster.from_url(
                self._url, protocol=2, retry=retry, socket_timeout=2 * PATIENCE
            )
            return cast(Redis, cluster)
        if not self._service:
            return Redis.from_url(self._url, protocol=2, retry=retry, socket_timeout=None)
        options = {**self.options, "protocol": 2}
        del options["host"]
        options.pop("port", None)
        if options.pop("connection_class", None):
            options["ssl"] = True
        asking = {name: value for name, value in options.items() if name.startswith("ssl")}
        asking |= {"protocol": 2, "socket_timeout": PATIENCE, "retry": Retry(NoBackoff(), 0)}
        asking |= {"socket_connect_timeout": PATIENCE, **self._sentinel_login}
        sentinel = Sentinel(self._sentinels, sentinel_kwargs=asking)
        return cast(
            Redis, sentinel.master_for(self._service, retry=retry, socket_timeout=None, **options)
        )


def explain(error: BaseException) -> str:
    return f"REDIS_URL: {_cause(error)}"


def _cause(error: BaseException) -> str:
    match error:
        case MasterNotFoundError():
            return (
                "no Sentinel knows of a primary. Check the hosts, its name and sentinel_password."
            )
        case AuthenticationError():
            return "Redis refused the user or the password."
        case ReadOnlyError():
            return "Redis is read-only. Name the primary, or use redis+sentinel://."
        case NoPermissionError():
            return "this user lacks a right. It needs all keys, all channels and their commands."
        case OutOfMemoryError():
            return "Redis is full. Raise its maxmemory."
        case ResponseError():
            return "Redis refused a command. It must be version 7 or later, and have this database."
        case RedisTimeoutError():
            return _cause(TimeoutError())
        case (
            Exception(__cause__=BaseException() as under)
            | Exception(__context__=BaseException() as under)
        ) if not isinstance(error, OSError):
            return _cause(under)
        case _:
            return explain_network(error, "Redis", "Check rediss:// and ssl_ca_certs.")
