"""What a feature says of its tables: export, erasure, expiry, and life after a restore.

A test fails for a table that is neither exported nor left out with a reason.
"""

from collections.abc import Awaitable, Callable, Sequence
from typing import NamedTuple

from storage.postgres import Connection


class Section(NamedTuple):
    """Rows of one table. In a person's export $1 is their id, and in a tenant's the tenant's."""

    table: str
    where: str = "user_id = $1"
    columns: str = "*"

    @property
    def sql(self) -> str:
        return f"SELECT {self.columns} FROM {self.table} WHERE {self.where}"


class Erasure(NamedTuple):
    tell: Sequence[str]
    rooms: Sequence[str]
    first: Sequence[str]
    last: Sequence[str]


# For a section's condition: `user_id {MEMBERS}`.
ONE_PERSON = "= $1"
MEMBERS = "IN (SELECT id FROM users WHERE tenant_id = $1 AND status <> 'deleted')"

SECRET = "Secrets"
COPY = "Short-lived copies of what is exported"
BOOKKEEPING = "Counters and bookkeeping, without content"
IMPERSONAL = "Nobody's personal data"
SIGNED_OUT = "Only about people who cannot sign in, and so cannot export"

SHIPPED: list[Callable[[Connection], Awaitable[None]]] = []
PERSON: list[Section] = []
TENANT: list[Section] = []
LEFT_OUT: dict[str, str] = {}
ERASURES: list[Erasure] = []
EXPIRY: dict[str, str] = {}
AFTER_MIGRATING: list[str] = []
AFTER_RESTORE: list[str] = []
ROOM_NAMES: list[str] = []


def ship(store: Callable[[Connection], Awaitable[None]]) -> None:
    """For rows that come from data files. Every `spotter migrate` and restore runs `store`."""
    SHIPPED.append(store)


def export(*sections: Section | str) -> None:
    """In a person's export. A table's name stands for its rows with their `user_id`."""
    PERSON.extend(Section(each) if isinstance(each, str) else each for each in sections)


def export_with_tenant(*sections: Section) -> None:
    TENANT.extend(sections)


def leave_out(reason: str, *tables: str) -> None:
    LEFT_OUT.update(dict.fromkeys(tables, reason))


def erase(
    *,
    tell: Sequence[str] = (),
    rooms: Sequence[str] = (),
    first: Sequence[str] = (),
    last: Sequence[str] = (),
) -> None:
    """What erasing user $1 takes besides the foreign keys to `users`, which cascade.

    `tell` selects other people's rooms through which a phone may have got their content, and
    `rooms` those that go with them. The `first` statements do the bulk, while nobody else waits.
    The `last` ones run with the rooms of `tell` held, just before the user's row goes.
    """
    ERASURES.append(Erasure(tell, rooms, first, last))


def expire(table: str, condition: str) -> None:
    """The worker deletes these rows. Give the condition an index, unless the table stays small."""
    EXPIRY[table] = condition


def after_migrating(step: str) -> None:
    """For a change to data that needs today's definitions, or is too long for one transaction.

    `spotter migrate` ends by repeating this query, each time by itself, until it gives false.
    """
    AFTER_MIGRATING.append(step)


def after_restore(*statements: str) -> None:
    """For when the database has gone back in time, while phones and mailboxes have not."""
    AFTER_RESTORE.extend(statements)


def name_rooms(query: str) -> None:
    """Selects those that a phone may be in, whether or not they have had an event."""
    ROOM_NAMES.append(query)
