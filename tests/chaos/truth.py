"""What the database holds after a run."""

import math
from collections import defaultdict
from typing import NamedTuple

import msgspec


class Logged(NamedTuple):
    name: str
    data: dict
    at: float


class Span(NamedTuple):
    """A time without access. The database's clock is also the phones'."""

    start: float
    end: float

    def covers(self, first, last):
        return self.start <= first and last < self.end

    def touches(self, first, last):
        return self.start <= last and first <= self.end


class Truth:
    @classmethod
    async def read(cls, world):
        truth = cls()
        await truth._read_log(world)
        await truth._read_rows(world)
        return truth

    async def _read_log(self, world):
        self.log = defaultdict(dict)
        for room, seq, name, data, at in await world.sql(
            """
            SELECT room, seq, name, event_data(name, subject, data), created_at
            FROM room_events ORDER BY room, seq
            """
        ):
            self.log[room][seq] = Logged(name, msgspec.json.decode(data or "{}"), at.timestamp())

    async def _read_rows(self, world):
        # By sender and place. An edit leaves no row of its own, so its event stands for it.
        self.written = defaultdict(lambda: defaultdict(list))
        for row in await world.sql(
            """
            SELECT sender_id::text AS user_id, split_part(body, ' ', 1)::int AS place, id::text,
                number, date_part('epoch', sent_at) AS at, conversation_id AS parent
            FROM messages
            UNION ALL
            SELECT user_id::text, duration_s::int, id::text, number,
                date_part('epoch', completed_at), workout_id
            FROM sets
            UNION ALL
            SELECT user_id::text, text::int, id::text, NULL, date_part('epoch', sent_at), NULL
            FROM cheers
            UNION ALL
            SELECT workout ->> 'userId', (workout ->> 'notes')::int, workout ->> 'id', NULL,
                date_part('epoch', created_at), NULL
            FROM room_events, LATERAL (SELECT data::json -> 'workout' AS workout) edited
            WHERE name = 'workout:updated'
            """
        ):
            self.written[row["user_id"]][row["place"]].append(row)
        swipes = await world.sql("SELECT user_id::text, target_id::text, decision FROM swipes")
        self.swipes = {(user, target): decision for user, target, decision in swipes}
        # For each conversation, how far each member has read.
        self.members = {
            conversation: {a: read_a, b: read_b}
            for conversation, a, b, read_a, read_b in await world.sql(
                """
                SELECT id::text, user_a::text, user_b::text, read_a, read_b FROM conversations
                WHERE user_a IS NOT NULL
                """
            )
        }

    def events(self, room, *names):
        return [event for event in self.log[room].values() if event.name in names]

    def blocks(self, phone):
        """When a block stood between a phone and its counterpart, made by either."""
        return [
            span
            for each in (phone, phone.counterpart)
            for span in spans(
                (event.at, event.name == "user:blocked")
                for event in self.events(each.room, "user:blocked", "user:unblocked")
            )
        ]

    def shut_out(self, watcher, athlete):
        """From the changes themselves, and not from the expulsions that should follow them."""
        if athlete is watcher.counterpart:  # A coach sees private workouts too.
            return self.blocks(watcher)
        return spans(
            (event.at, event.data["workout"]["visibility"] == "private")
            for event in self.events(athlete.workout_room, "workout:updated")
        )


def spans(changes):
    found, start = [], None
    for at, is_shut in changes:
        if is_shut:
            start = start or at
        elif start:
            found.append(Span(start, at))
            start = None
    return [*found, Span(start, math.inf)] if start else found
