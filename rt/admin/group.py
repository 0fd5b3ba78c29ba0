"""The group that admin commands add themselves to, and how they reach the database."""

import importlib
import pkgutil
from collections.abc import Awaitable, Callable
from typing import TypeVar

import click
import uvloop

import rt.admin
from handlers.core.services import Services, open_services
from rt import settings

T = TypeVar("T")


@click.group()
def admin() -> None:
    """Administer the deployment that the settings name."""


def load_commands() -> click.Group:
    for module in pkgutil.iter_modules(rt.admin.__path__, "rt.admin."):
        importlib.import_module(module.name)
    return admin


def with_services(body: Callable[[Services], Awaitable[T]]) -> T:
    async def run() -> T:
        async with open_services(settings.load(settings.environment())) as services:
            return await body(services)

    return uvloop.run(run())
