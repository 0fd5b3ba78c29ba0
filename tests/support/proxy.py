"""A TCP proxy on loopback that can be slow or go silent, as a cut network does."""

import asyncio
from contextlib import suppress

from yarl import URL


class Proxy:
    def __init__(self, url):
        self._target = URL(url)
        self._writers, self._pairs = set(), set()
        # Connections that have lost bytes stay silent for good.
        self._broken = set()
        self.discarding = self.refusing = False
        # Gives the seconds for which each piece is held up.
        self.delay = None
        # A connection is cut in place of passing on a piece with these bytes in it.
        self.cuts_at = None

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.url = str(self._target.with_port(self._server.sockets[0].getsockname()[1]))
        return self

    async def __aexit__(self, *error):
        self._server.close()
        self.cut()

    def move_to(self, url):
        """As a name that moves: only new connections go there."""
        self._target = URL(url)

    def abandon(self):
        """The connections that are open go silent for good."""
        self._broken |= self._pairs

    def cut(self):
        for writer in self._writers:
            writer.transport.abort()

    def stop_reading(self):
        for writer in self._writers:
            writer.transport.pause_reading()

    async def _serve(self, reader, writer):
        try:
            if self.refusing:
                raise ConnectionRefusedError
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target.port)
        except OSError:
            writer.close()
            return
        pair = frozenset((writer, far_writer))
        self._writers |= pair
        self._pairs.add(pair)
        await asyncio.gather(
            self._pump(reader, far_writer, pair), self._pump(far_reader, writer, pair)
        )
        self._writers -= pair
        self._pairs.discard(pair)
        self._broken.discard(pair)

    async def _pump(self, reader, writer, pair):
        with suppress(OSError, RuntimeError):
            while data := await reader.read(65536):
                if self.cuts_at and self.cuts_at in data:
                    break
                if self.delay:
                    await asyncio.sleep(self.delay())
                if self.discarding:
                    self._broken.add(pair)
                if pair not in self._broken:
                    writer.write(data)
        writer.close()
