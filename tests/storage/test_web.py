import pytest
from aiohttp import web

from storage import web as outbound
from storage.errors import Refusal


async def test_the_size_of_an_outside_reply(aiohttp_server, monkeypatch):
    async def reply(request):
        return web.Response(body=b"x" * int(request.query["size"]))

    app = web.Application()
    app.router.add_get("/", reply)
    url, client = str((await aiohttp_server(app)).make_url("/")), outbound.WebClient()
    monkeypatch.setattr(outbound, "MAX_REPLY_BYTES", 1000)
    assert len((await client.request("Stand-in", "GET", f"{url}?size=1000")).body) == 1000
    with pytest.raises(Refusal, match="too much"):
        await client.request("Stand-in", "GET", f"{url}?size=1001")
    await client.close()
