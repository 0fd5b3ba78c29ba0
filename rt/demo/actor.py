"""One of the demo's two people, and how their lines are printed."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import click

from rt.demo.phone import Phone
from rt.demo.socket import Gap, Socket


@dataclass
class Actor:
    name: str
    phone: Phone
    socket: Socket

    def says(self, line: str) -> None:
        click.echo(f"  {click.style(f'{self.name:<6}', bold=True)}{line}")

    async def call(self, name: str, /, **payload: object) -> Any:
        """It may be sent twice, so a write that adds something needs its `clientId`."""
        return await self._across_gaps(lambda: self.socket.call(name, **payload))

    async def write(self, name: str, /, **payload: object) -> Any:
        return await self.call(name, **payload, clientId=str(uuid4()))

    async def hear(self, name: str, where: Callable[[Any], bool] = lambda data: True) -> Any:
        return await self._across_gaps(lambda: self.socket.hear(name, where))

    async def _across_gaps(self, step: Callable[[], Awaitable[Any]]) -> Any:
        try:
            return await step()
        except Gap:
            self.socket = await self.phone.resume(self.socket)
            return await self._across_gaps(step)


def scene(title: str) -> None:
    click.secho(f"\n{title}", fg="green", bold=True)


def leave_out(reason: str) -> None:
    click.echo(f"  Left out: {reason}")
