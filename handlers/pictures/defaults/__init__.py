"""The pictures that stand in where a person or a tenant has none. PNG, as every phone shows it."""

from functools import cache
from importlib import resources
from typing import Literal

from handlers.core.settings import Settings

Name = Literal["person.png", "sender.png"]

PATH = "/api/pictures/defaults"
CONTENT_TYPE = "image/png"


def url(settings: Settings, name: Name) -> str:
    return f"{settings.base_url}{PATH}/{name}"


@cache
def read(name: Name) -> bytes:
    return (resources.files(__name__) / name).read_bytes()
