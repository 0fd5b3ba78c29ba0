"""Chat on a node that is also hashing passwords, resizing pictures or importing."""

import asyncio
import io
import os
from collections.abc import Awaitable, Callable
from datetime import datetime, timedelta
from functools import cache
from itertools import count
from typing import Literal
from uuid import uuid4

import aiohttp
from PIL import Image

from bench.arena import Arena
from bench.chat import CONVERSATIONS, Chatter
from bench.measuring import Figures, Meter, hang_up, warm_up
from rt.demo.phone import Phone

Chore = Literal["nothing", "logins", "pictures", "imports"]

RATE, DURATION = 300, 10.0
PASSWORD = "benchmark password"


async def chat_beside(arena: Arena, chore: Chore) -> Figures:
    """The chore runs back to back, each time for a new user so that no rate limit stops it."""
    _photo()  # Made now, so that making them is not measured.
    _history()
    with arena.nodes("Spotter") as nodes:
        clients = await arena.connect(arena.people[: 2 * CONVERSATIONS], nodes.ports)
        chatter = Chatter(arena.people, clients)
        await chatter.time_at(RATE, warm_up("Spotter"))
        done = count()
        async with aiohttp.ClientSession() as http:

            async def work() -> None:
                while chore != "nothing":
                    phone, name = Phone(http, f"http://127.0.0.1:{nodes.ports[0]}"), uuid4().hex
                    await phone.sign_up(name[:20], PASSWORD)
                    await phone.sign_in(name[:20], PASSWORD)
                    await _CHORES[chore](phone)
                    next(done)

            working = asyncio.create_task(work())
            meter, before = Meter(arena, nodes), chatter.sent
            figures = await chatter.time_at(RATE, DURATION * (3 if chore == "imports" else 1))
            figures |= meter.figures(chatter.sent - before)
            if working.done():
                working.result()
            working.cancel()
        hang_up(clients)
    return figures | {"done": next(done)}


async def _upload(phone: Phone, method: str, path: str, file: bytes, **fields: str) -> None:
    form = aiohttp.FormData(fields)
    form.add_field("file", io.BytesIO(file), filename="file")
    await phone.request(method, path, data=form)


@cache
def _photo() -> bytes:
    """Twelve megapixels, as from a phone."""
    noise = Image.frombytes("RGB", (1000, 750), os.urandom(1000 * 750 * 3))
    file = io.BytesIO()
    noise.resize((4000, 3000)).save(file, "JPEG", quality=90)
    return file.getvalue()


@cache
def _history() -> bytes:
    """Ten years of training, 50,000 sets, as Strong exports them."""
    lines = ["Date,Workout Name,Duration,Exercise Name,Set Order,Weight,Reps,Distance,Seconds"]
    for workout in range(2000):
        day = datetime.fromisoformat("2014-01-01 18:00:00") + timedelta(hours=44 * workout)
        lines += [f"{day},Evening,1h,Lift {n // 5},{n % 5 + 1},{60 + n},5,0,0" for n in range(25)]
    return "\n".join(lines).encode()


_CHORES: dict[Chore, Callable[[Phone], Awaitable[object]]] = {
    "logins": lambda phone: phone.ticket(),
    "pictures": lambda phone: _upload(phone, "PUT", "/api/users/setprofilepic", _photo()),
    "imports": lambda phone: _upload(
        phone, "POST", "/api/import", _history(), tz="UTC", weightUnit="kg", distanceUnit="km"
    ),
}
