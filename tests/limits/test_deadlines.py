"""What happens when time runs out. The deadlines are shrunk; other tests stay within them."""

import asyncio

import pytest

from handlers.imports import importing, parser_process
from rt.http import bodies
from rt.http.routes import imports, pictures
from storage.errors import Refusal
from tests.handlers.imports.test_import import upload
from tests.support.world import refused

FORM = "multipart/form-data; boundary=b"


async def test_a_body_that_stops_arriving(world, monkeypatch):
    async def stalled():
        yield b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n'
        await asyncio.Event().wait()

    async with world.deployment.local_node():
        user = await world.user(-1, connect=False)
        for module, deadline, method, path, kind in [
            (bodies, "BODY_TIMEOUT", "POST", "/api/ops/chat:list", "application/json"),
            (pictures, "UPLOAD_TIMEOUT", "PUT", "/api/users/setprofilepic", FORM),
            (imports, "UPLOAD_TIMEOUT", "POST", "/api/import", FORM),
        ]:
            monkeypatch.setattr(module, deadline, 0.05)
            with refused("invalid"):
                await user.request(method, path, data=stalled(), headers={"Content-Type": kind})


async def test_an_import_that_takes_too_long_leaves_nothing(world, monkeypatch):
    async with world.deployment.local_node():
        user = await world.user(-1)
        with monkeypatch.context() as patch, refused("unavailable"):
            patch.setattr(parser_process, "PARSE_TIMEOUT", 0.001)
            await upload(user, "fitnotes-kgs-header.csv")

        monkeypatch.setattr(importing, "SAVE_TIMEOUT", 2)
        blocker = await world.connect_sql()
        try:
            await blocker.execute("BEGIN")
            await blocker.execute("SELECT FROM rooms WHERE name = $1 FOR UPDATE", user.room)
            with refused("unavailable"):
                await upload(user, "fitnotes-kgs-header.csv")
        finally:
            await blocker.close()
        assert (await user.call("workout:list"))["workouts"] == []


async def test_work_that_takes_too_long_in_postgres(services):
    with pytest.raises(Refusal) as caught:
        async with services.database.connection(timeout=0.05) as db:
            await db.execute("SELECT pg_sleep(2)")
    assert caught.value.code == "unavailable"
