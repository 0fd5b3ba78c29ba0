"""Every text that anyone writes is a mark. This says who must never see which."""

import re
from dataclasses import dataclass, field
from itertools import count

MARK = re.compile(r"zq\d{6}qz")


@dataclass
class Mark:
    text: str
    author: object
    origin: str
    written_at: int
    # The ids of what it was written into.
    subjects: set = field(default_factory=set)
    # Written in a tenant's name, which no block hides and no erasure takes.
    is_official: bool = False
    is_groups: bool = False
    # A challenge's name passes a block as a group's does, but goes when its author is erased.
    is_shared_title: bool = False
    # Somebody made it part of their own training, as a workout does with its template's name.
    is_taken: bool = False
    deleted_at: int | None = None
    deleted_by: str | None = None
    # Where it was written, and where people from there have taken their training since.
    tenants: set = field(default_factory=set)

    @property
    def is_public(self):
        """A tenant's name and branding."""
        return self.origin.startswith("tenant:") and "settings" not in self.origin

    @property
    def outlives_its_author(self):
        """As docs/your-data.md lists. An exercise that others train with keeps its name."""
        names_an_exercise = self.origin in ("exercise:create name", "exercise:update name")
        return self.is_official or self.is_groups or self.is_taken or names_an_exercise


class Marks:
    def __init__(self):
        self.now = 0
        self._numbers = count()
        self._marks = {}
        # By the ids of two people: each reason why no word may pass between them, and since when.
        self._apart = {}

    def new(self, author, origin):
        text = f"zq{next(self._numbers):06}qz"
        mark = self._marks[text] = Mark(text, author, origin, self.now, tenants={author.tenant})
        return mark

    def found_in(self, text):
        return [self._marks[each] for each in dict.fromkeys(MARK.findall(text.lower()))]

    def written_by(self, author):
        return [mark for mark in self._marks.values() if mark.author is author]

    def delete(self, subject, operation, but=()):
        for mark in self._marks.values():
            if subject in mark.subjects and mark.deleted_at is None and mark not in but:
                mark.deleted_at, mark.deleted_by = self.now, operation

    def note_move(self, old_tenant, new_tenant):
        for mark in self._marks.values():
            if old_tenant in mark.tenants and mark.origin.startswith("exercise:"):
                mark.tenants.add(new_tenant)

    def note_apart(self, reasons):
        """`reasons` has a list for each pair that is apart now. Returns whose lot has changed."""
        changed = self._apart.keys() ^ reasons.keys()
        self._apart = {
            pair: {why: self._apart.get(pair, {}).get(why, self.now) for why in whys}
            for pair, whys in reasons.items()
        }
        return {user_id for pair in changed for user_id in pair}

    def leaks(self, reader, text, *, sent_since=None):
        """What `reader` got and must not have. It left the server at `sent_since` or later."""
        for mark in self.found_in(text):
            if why := self._why_not(reader, mark, self.now if sent_since is None else sent_since):
                what = f"{mark.origin} ({mark.text}) by {mark.author.username}"
                yield f"{why}: {what} reached {reader.username}"

    def _why_not(self, reader, mark, sent_since):
        author = mark.author
        # Administration sees past blocks, and keeps evidence.
        if reader is author or mark.is_taken or mark.is_public or reader.is_staff:
            return None
        if author.erased_at is not None and author.erased_at < sent_since:
            return None if mark.outlives_its_author else "erased"
        if mark.deleted_at is not None and mark.deleted_at < sent_since:
            return f"deleted by {mark.deleted_by}"
        reasons = self._apart.get(frozenset((reader.id, author.id)), {})
        for why, since in reasons.items():
            if since < mark.written_at and not _may_pass(mark, reader, why):
                return why
        return None


def _may_pass(mark, reader, why):
    if mark.author.role == "system_admin" or "invitation" in mark.origin:
        return True
    is_common = mark.is_official or mark.is_groups or mark.is_shared_title
    if why == "another tenant":
        # It stays with a tenant when its author leaves, and is there for whoever joins.
        is_tenants = is_common or mark.origin.startswith("exercise:")
        return is_tenants and reader.tenant in mark.tenants
    return is_common
