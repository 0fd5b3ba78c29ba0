"""Asking again, as a mail leaves, whether what it says still holds."""

from collections.abc import Awaitable, Callable
from typing import Any, TypeVar, get_type_hints

import msgspec

from handlers.notify.layout import Mail, Recheck
from storage.postgres import Connection
from storage.records import Record

A = TypeVar("A", bound=Record)
Check = Callable[[Connection, Mail, A], Awaitable[Mail | None]]

_CHECKS: dict[str, tuple[Check[Any], type[Record]]] = {}


def recheck(name: str) -> Callable[[Check[A]], Callable[[A], Recheck]]:
    """The function has the owner's rights. It returns the mail to send, or None to drop it."""

    def declare(check: Check[A]) -> Callable[[A], Recheck]:
        _, _, kind, _ = get_type_hints(check).values()
        _CHECKS[name] = check, kind
        return lambda about: Recheck(name, msgspec.to_builtins(about))

    return declare


async def as_of_now(db: Connection, mail: Mail) -> Mail | None:
    if mail.recheck is None:
        return mail
    check, kind = _CHECKS[mail.recheck.name]
    return await check(db, mail, msgspec.convert(mail.recheck.about, kind))
