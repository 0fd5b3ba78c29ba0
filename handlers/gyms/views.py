"""One room, in which people see different things."""

from collections.abc import Callable, Iterator
from typing import TypeVar
from uuid import UUID

from storage.records import Record, to_json

A = TypeVar("A")
V = TypeVar("V", bound=Record)


def changed_views(
    viewers: set[UUID], as_seen_by: Callable[[UUID, A], V | None], before: A, after: A
) -> Iterator[tuple[V | None, set[UUID]]]:
    """Each new view, with the viewers to hide it from: all whose view did not change to it.

    Those who check in later need no listing, since a replay starts at their own arrival.
    """
    audiences: dict[str, tuple[V | None, set[UUID]]] = {}
    for viewer in viewers:
        view = as_seen_by(viewer, after)
        if view != as_seen_by(viewer, before):
            audiences.setdefault(to_json(view), (view, set()))[1].add(viewer)
    return ((view, viewers - audience) for view, audience in audiences.values())
