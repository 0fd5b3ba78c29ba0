"""Walks the registry: every operation and room, called by everyone, against `who_may`."""

import asyncio
import json
from collections import defaultdict

import pytest

from handlers.core.joining import ROOM_KINDS
from handlers.registry import OPERATIONS
from rt.demo.socket import Refused
from tests.isolation import who_may
from tests.isolation.cast import ADMINS, ALL, PEOPLE, SECRETS

# Logs, which only grow, and what nodes write by themselves.
UNWATCHED = {"rooms", "room_events", "room_guests", "node_leases", "attendance", "online_users"}
# Each is a decision. Anything else means that the call did not get as far as one.
DENIALS = {"forbidden", "not_found", "conflict", "invalid"}
# These close sockets, so they come last and go over HTTP.
ENDS_LOGINS = {"tenant:update", "member:deactivate", "moderation:ban"}


class Checkpoint:
    """Puts the database back after a write, so that every call meets the same things."""

    def __init__(self, db):
        self.db = db

    async def save(self):
        rows = await self.db.fetch("""
            SELECT table_name, string_agg(quote_ident(column_name), ', ') FROM pg_tables
            JOIN information_schema.columns ON (table_schema, table_name) = (schemaname, tablename)
            WHERE schemaname = 'public' AND is_generated = 'NEVER' AND tableowner = 'owner'
            GROUP BY 1
        """)
        self.columns = {table: columns for table, columns in rows if table not in UNWATCHED}
        await self.db.execute("""
            ALTER TABLE audit_log DISABLE TRIGGER append_only; CREATE SCHEMA saved;
            SET session_replication_role = replica; SET jit = off
        """)
        for table in self.columns:
            await self.db.execute(f"CREATE TABLE saved.{table} AS TABLE {table}")
        differences = " UNION ALL ".join(
            f"""
            SELECT '{table}', old FROM (SELECT r::text FROM saved.{table} r) a (old)
            FULL JOIN (SELECT r::text FROM {table} r) b (new) ON old = new
            WHERE old IS NULL OR new IS NULL
            """
            for table in self.columns
        )
        self.differences = await self.db.prepare(differences)

    async def restore(self):
        """Returns (table, row) for each saved row that was changed, and (table, None) if added."""
        changes = await self.differences.fetch()
        steps = [
            f"""
            DELETE FROM {table}; INSERT INTO {table} ({self.columns[table]})
            OVERRIDING SYSTEM VALUE SELECT {self.columns[table]} FROM saved.{table};
            """
            for table in {table for table, _ in changes}
        ]
        if steps:
            await self.db.execute("".join(steps))
        return changes


async def attempt(user, operation, payload):
    """Returns whether it succeeded, and the whole answer."""
    try:
        send = user.over_http if operation in ENDS_LOGINS else user.call
        return True, await send(operation, **payload)
    except Refused as refusal:
        return False, refusal.error


def leaks(name, sent):
    text = sent if isinstance(sent, str) else json.dumps(sent)
    return [
        secret for secret, audience in SECRETS.items() if secret in text and name not in audience
    ]


@pytest.mark.timeout(300)
async def test_everyone_calls_everything(stage):
    t, problems = stage.things, defaultdict(list)
    rows = [(name, *rest) for names, *rest in who_may.calls(t) for name in names.split()]
    assert {name for name, _, _ in rows} == set(OPERATIONS)
    assert {room.split(":")[0] for room, _ in who_may.rooms(t)} == {"user", *ROOM_KINDS}
    checkpoint, answers = Checkpoint(stage.db), []
    await checkpoint.save()
    # The first search loads the place names, and thirteen at once would use up the pool meanwhile.
    await attempt(stage.people["ann"], "place:search", {"query": "Berlin"})

    async def call(op, payload, name, is_allowed):
        succeeded, answer = await attempt(stage.people[name], op, payload)
        answers.append(answer)
        if succeeded != is_allowed or not (succeeded or answer["code"] in DENIALS):
            outcome = "succeeded" if succeeded else answer["message"]
            problems[f"{op} {sorted(payload)}: {outcome}"].append(name)
        for secret in leaks(name, answer):
            problems[f"{op} {sorted(payload)}: sent {secret}"].append(name)

    for op, who, payload in sorted(rows, key=lambda row: row[0] in ENDS_LOGINS):
        await asyncio.gather(*(call(op, payload, name, False) for name in ALL - who))
        if not OPERATIONS[op].writes:
            await asyncio.gather(*(call(op, payload, name, True) for name in who))
            continue
        for table, _ in await checkpoint.restore():
            problems[f"{op} was refused, and changed"].append(table)
        for name in sorted(who):
            await call(op, payload, name, True)
            own = [getattr(t, name)] + ([t.tenants[PEOPLE[name][0]]] if who == ADMINS else [])
            changes = await checkpoint.restore()
            if changes and who <= ADMINS and all(table != "audit_log" for table, _ in changes):
                problems[f"{op} was not audited"].append(name)
            for table, row in changes:
                if row and who in (ALL, ADMINS) and not any(id in row for id in own):
                    problems[f"{op} changed someone else's {table}"].append(name)

    for name, user in stage.people.items():
        # What was pushed to them, in the rooms that they joined above and in their own.
        log = """
            SELECT string_agg(event_data(name, subject, data), '') FROM room_events WHERE room = $1
        """
        pushed = [user.socket.events, await stage.db.fetchval(log, user.room)]
        snapshot = await user.request("GET", "/api/bootstrap/get")
        for secret in leaks(name, [pushed, snapshot]):
            problems[f"events or bootstrap held {secret}"].append(name)
    assert not problems, "\n".join(f"{what} {names}" for what, names in problems.items())
    # The search can find what it looks for.
    seen = json.dumps(answers)
    assert {secret for secret in SECRETS if secret not in seen} == {"$argon2"}
