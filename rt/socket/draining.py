"""Handing a node's sockets over to the other nodes."""

import asyncio
import math
from contextlib import suppress

from rt.socket.sessions import Sessions
from rt.socket.transport import GOING_AWAY

# About 2,000 sockets a second, which the other nodes can take, or faster to meet the deadline.
BATCH, PAUSE = 200, 0.1


async def drain(sessions: Sessions, seconds: float) -> None:
    """Closes transports and sends no Socket.IO disconnect, which would stop clients retrying."""
    leaving = list(sessions.open)
    batch = max(BATCH, math.ceil(len(leaving) * PAUSE / (seconds / 2)))
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            for start in range(0, len(leaving), batch):
                for session in leaving[start : start + batch]:
                    session.close_when_idle()
                await asyncio.sleep(PAUSE)
            await sessions.until_idle()
    for session in list(sessions.open):
        session.close(GOING_AWAY, "shutting down")
