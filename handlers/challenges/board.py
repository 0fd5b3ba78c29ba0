"""A challenge's standings in a node's memory. It ranks as challenge_standings() does in SQL."""

from bisect import bisect_left, insort
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple
from uuid import UUID

from storage.challenges.standings import ChallengePlace
from storage.challenges.watching import Values

LEADERS = 10


class Glance(NamedTuple):
    """What one viewer is shown."""

    leaders: list[ChallengePlace]
    own: ChallengePlace | None
    member_count: int


class Board:
    def __init__(self, values: Values) -> None:
        self._values = values
        self._order = sorted((-value, user) for user, value in values.items())
        self._leaders = self._leaders_without(())

    def update(self, values: Values) -> bool:
        """Returns whether any has changed."""
        changed = {user: new for user, new in values.items() if self._values.get(user) != new}
        for user, value in changed.items():
            if (old := self._values.get(user)) is not None:
                del self._order[bisect_left(self._order, (-old, user))]
            insort(self._order, (-value, user))
        self._values |= changed
        if changed and (leaders := self._leaders_without(())) != self._leaders:
            self._leaders = leaders
        return bool(changed)

    def glance(self, viewer_id: UUID, viewer: str, apart: Collection[str]) -> Glance:
        """Its cost follows the viewer's blocks, and hardly the number of members."""
        hidden = {user: self._values[user] for user in apart if user in self._values}
        own = None
        if (value := self._values.get(viewer)) is not None:
            ahead = bisect_left(self._order, (-value,))
            if hidden:
                ahead -= sum(other > value for other in hidden.values())
            own = ChallengePlace(viewer_id, value, ahead + 1)
        leaders = self._leaders_without(hidden) if hidden else self._leaders
        return Glance(leaders, own, len(self._values) - len(hidden))

    def _leaders_without(self, hidden: Collection[str]) -> list[ChallengePlace]:
        leaders: list[ChallengePlace] = []
        seen = (user for _, user in self._order if user not in hidden)
        for position, user in enumerate(islice(seen, LEADERS), 1):
            value = self._values[user]
            is_tied = leaders and leaders[-1].value == value
            leaders.append(
                ChallengePlace(UUID(user), value, leaders[-1].rank if is_tied else position)
            )
        return leaders
