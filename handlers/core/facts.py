"""Facts: how a feature tells those above it what has happened, without knowing them.

`await work.happened(fact)` runs every reaction to it there and then, in the same transaction and
with the same rights. A reaction that raises rolls all of it back.
"""

from collections import defaultdict
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar, get_args, get_type_hints
from uuid import UUID

import msgspec


class Fact(msgspec.Struct, frozen=True):
    pass


Reaction = Callable[[Any, Any], Awaitable[None]]
R = TypeVar("R", bound=Reaction)

REACTIONS: dict[type[Fact], list[Reaction]] = defaultdict(list)


def reaction(react: R) -> R:
    """Runs for the kind of fact that its second argument takes, or for each kind of a union."""
    _, kinds, _ = get_type_hints(react).values()
    for kind in get_args(kinds) or [kinds]:
        REACTIONS[kind].append(react)
        # By name, so that the order does not depend on who imported what first.
        REACTIONS[kind].sort(key=lambda each: (each.__module__, each.__name__))
    return react


# What becomes of an account concerns every feature. These come with the owner's rights, and with
# the user's room held.


class Withdrawn(Fact, frozen=True):
    """Banned, deactivated or deleted. The user's status has changed, and may change back."""

    user_id: UUID
    reason: str


class LeavingTenant(Fact, frozen=True):
    """The user is still in the old tenant."""

    user_id: UUID


class Moved(Fact, frozen=True):
    """The user is in this tenant now."""

    user_id: UUID
    tenant_id: UUID


class Erasing(Fact, frozen=True):
    """The user's row is about to go for good. What SQL can erase is declared with its table."""

    user_id: UUID
