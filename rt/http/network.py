"""Where a request comes from."""

from contextlib import suppress
from functools import cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

from aiohttp import web

from handlers.core.settings import Settings

Address = IPv4Address | IPv6Address


def client_network(request: web.Request, settings: Settings) -> str:
    """The client's IPv4 address, or its IPv6 /64: one subscriber has all of that to choose from."""
    address, proxies = _parse(request.remote or ""), _networks(settings.trusted_proxies)
    if address is None:
        return "unknown"
    # Each proxy appends its own peer, so only the right end of the list can be believed.
    hops = ",".join(request.headers.getall("X-Forwarded-For", [])).split(",")
    while any(address in proxy for proxy in proxies) and hops and (hop := _parse(hops.pop())):
        address = hop
    if isinstance(address, IPv6Address):
        return str(IPv6Network((int(address), 64), strict=False))
    return str(address)


def _parse(text: str) -> Address | None:
    # Some proxies add the client's port.
    text = text.strip()
    for spelling in (text, text.rpartition(":")[0]):
        with suppress(ValueError):
            address = ip_address(spelling.strip("[]"))
            return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address
    return None


@cache
def _networks(names: tuple[str, ...]) -> list[IPv4Network | IPv6Network]:
    return [ip_network(name, strict=False) for name in names]
