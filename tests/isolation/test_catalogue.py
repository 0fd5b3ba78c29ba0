"""Walks the database's catalogue, with plain SQL as the role that operations run as."""

import asyncio
import json
import re
from collections import defaultdict
from contextlib import asynccontextmanager, suppress
from uuid import UUID

import asyncpg
import pytest

from storage import hot_calls
from storage.authority import owner_rights
from storage.hot_calls import HotCall
from storage.postgres import Database
from tests.isolation.cast import ANN, COACHED, CREW, PEOPLE
from tests.isolation.row_rules import EXPOSED, IMPERSONAL, RULES, SEALED, caller
from tests.support.deployment import REPOSITORY

OURS = """
    {0}namespace = 'public'::regnamespace
    AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = it.oid AND deptype = 'e')
"""
DENIED = asyncpg.InsufficientPrivilegeError


def documented(heading):
    """The names in the first column of that table in docs/security.md."""
    section = (REPOSITORY / "docs/security.md").read_text().split(f"# {heading}\n")[1]
    cells = re.findall(r"^\| (`.+?`) \| \w", section.split("\n#")[0], re.MULTILINE)
    return set(re.findall(r"`(.+?)`", " ".join(cells)))


async def test_every_table_is_listed_and_forces_row_security(world):
    relations = await world.sql(f"""
        SELECT relname, relkind = 'v' OR relrowsecurity AND relforcerowsecurity AS is_forced,
            has_any_column_privilege('spotter_app', oid, 'SELECT, INSERT, UPDATE')
                OR has_table_privilege('spotter_app', oid, 'DELETE') AS is_granted,
            has_table_privilege('spotter_app', oid, 'TRUNCATE, TRIGGER') AS can_bypass,
            has_any_column_privilege('spotter_deck', oid, 'SELECT') AS deck_reads,
            has_any_column_privilege('spotter_deck', oid, 'INSERT, UPDATE')
                OR has_table_privilege('spotter_deck', oid, 'DELETE, TRUNCATE') AS deck_writes
        FROM pg_class it WHERE relkind IN ('r', 'p', 'v', 'm') AND {OURS.format("rel")}
    """)

    def having(column):
        return {row["relname"] for row in relations if row[column]}

    assert having("relname") == {*RULES, *SEALED.split(), *IMPERSONAL.split(), *EXPOSED}
    assert having("is_forced") >= {*RULES, *SEALED.split()}
    assert having("is_granted") == {*RULES, *EXPOSED}
    assert having("deck_reads") == {"deck_entries", "profiles", "users", "swipes", "blocks"}
    assert having("can_bypass") == having("deck_writes") == set()
    mighty = """
        SELECT FROM pg_roles r WHERE rolname IN ('spotter_app', 'spotter_deck') AND (
            rolsuper OR rolbypassrls OR rolcanlogin OR rolcreaterole
            OR EXISTS (SELECT FROM pg_class WHERE relowner = r.oid)
            OR EXISTS (SELECT FROM pg_auth_members WHERE member = r.oid)
        )
    """
    assert await world.sql(mighty) == []


async def test_whatever_has_more_rights_is_justified_in_the_docs(world):
    functions = await world.sql(f"""
        SELECT proname, proconfig, has_function_privilege('public', oid, 'EXECUTE') AS is_public
        FROM pg_proc it WHERE prosecdef AND {OURS.format("pro")}
    """)
    assert {f["proname"] for f in functions} == documented("Entrusted functions")
    for function in functions:
        assert "search_path=public, pg_temp" in function["proconfig"]
        assert not function["is_public"]

    borrowing = re.compile(r"SET LOCAL ROLE NONE|with (owner_rights|authority_over)\(")
    borrowers = {
        str(file.relative_to(REPOSITORY))
        for package in ("handlers", "storage", "geo", "rooms", "rt")
        for file in (REPOSITORY / package).rglob("*.py")
        if borrowing.search(file.read_text())
    }
    assert borrowers == documented("Operations that borrow the owner's rights")


@asynccontextmanager
async def acting(db, user_id):
    """Nothing that is done in here lasts."""
    await db.execute(f"BEGIN; SET LOCAL ROLE spotter_app; SET LOCAL spotter.caller = '{user_id}'")
    try:
        yield
    finally:
        await db.execute("ROLLBACK")


class Table:
    """Its rows by their place, which a change to a row moves."""

    async def load(self, db, name):
        self.db, self.name = db, name
        self.rows = {
            place: json.loads(row)
            for place, row in await db.fetch(f"SELECT ctid, to_jsonb(r) FROM {name} r")
        }
        granted = """
            SELECT attname FROM pg_attribute WHERE attrelid = $1::text::regclass AND attnum > 0
                AND has_column_privilege('spotter_app', attrelid, attnum, $2) ORDER BY attnum
        """
        for right in ("select", "insert", "update"):
            setattr(self, right, [row[0] for row in await db.fetch(granted, name, right)])
        deleting = "SELECT has_table_privilege('spotter_app', $1::text, 'DELETE')"
        self.can_delete = await db.fetchval(deleting, name)
        return self

    async def read(self, user_id):
        async with acting(self.db, user_id):
            sql = f"SELECT to_jsonb(r) FROM (SELECT {', '.join(self.select)} FROM {self.name}) r"
            return sorted(json.dumps(json.loads(row[0])) for row in await self.db.fetch(sql))

    def as_read(self, rows):
        return sorted(json.dumps({c: row[c] for c in row if c in self.select}) for row in rows)

    async def touched(self, user_id):
        """By an UPDATE and a DELETE that read no column, so that no policy for reading helps."""
        statements = [(f"DELETE FROM {self.name}",)] if self.can_delete else []
        if self.update:
            sample = json.dumps(next(iter(self.rows.values())))
            value = f"(jsonb_populate_record(NULL::{self.name}, $1)).{self.update[-1]}"
            statements.append((f"UPDATE {self.name} SET {self.update[-1]} = {value}", sample))
        places = set()
        for statement in statements:
            with suppress(DENIED):
                async with acting(self.db, user_id):
                    await self.db.execute(*statement)
                    await self.db.execute("RESET ROLE")
                    left = await self.db.fetch(f"SELECT ctid FROM {self.name}")
                    places |= self.rows.keys() - {row[0] for row in left}
        return [self.rows[place] for place in places]

    async def admits(self, user_id, row):
        """Policies are checked before keys, so a copy that collides has got past them."""
        columns = ", ".join(self.insert)
        copy = f"SELECT {columns} FROM jsonb_populate_record(NULL::{self.name}, $1)"
        try:
            async with acting(self.db, user_id):
                with suppress(asyncpg.IntegrityConstraintViolationError):
                    sql = f"INSERT INTO {self.name} ({columns}) {copy}"
                    await self.db.execute(sql, json.dumps(row))
        except DENIED:
            return False
        return True


async def test_sql_without_a_where_clause_reaches_only_the_callers_rows(stage):
    problems = defaultdict(set)
    for name, (may_read, may_write) in RULES.items():
        table = await Table().load(stage.db, name)
        rows = list(table.rows.values())
        if not rows:
            problems["the cast needs a row in"].add(name)
            continue
        if await table.read("") or await table.touched(""):
            problems["without a caller, reaches"].add(name)
        for me in (caller(person, stage.things) for person in PEOPLE):
            if await table.read(me.id) != table.as_read(r for r in rows if may_read(me, r)):
                problems[f"reads the wrong {name}"].add(me.name)
            if not all(may_write(me, row) for row in await table.touched(me.id)):
                problems[f"changes others' {name}"].add(me.name)
            others = [row for row in rows if table.insert and not may_write(me, row)]
            for row in others[:2] + others[2:][-2:]:
                if await table.admits(me.id, row):
                    problems[f"forges {name}"].add(me.name)
    assert not problems, "\n".join(f"{what} {names}" for what, names in problems.items())

    await _check_own_rights_cannot_grow(stage)
    await _check_entrusted_functions_mind_their_caller(stage)


async def _check_own_rights_cannot_grow(stage):
    for name in ("ann", "system_admin"):
        for statement in (
            "SELECT hash FROM passwords",
            "SELECT token_hash FROM invitations",
            "UPDATE users SET role = 'system_admin'",
            "UPDATE users SET status = 'active'",
            f"UPDATE users SET tenant_id = '{stage.things.home}'",
            "UPDATE tenants SET organisation_id = NULL",
            f"INSERT INTO coaching VALUES (caller(), '{stage.things.member}')",
            "INSERT INTO audit_log (action, actor_id) VALUES ('forged', NULL)",
            "DELETE FROM audit_log",
        ):
            with pytest.raises(DENIED):
                async with acting(stage.db, getattr(stage.things, name)):
                    await stage.db.execute(statement)


async def _check_entrusted_functions_mind_their_caller(stage):
    t = stage.things
    outsiders = {name for name in PEOPLE if PEOPLE[name][0] != "home"}
    for query, barred in [
        (f"SELECT FROM erase_message('{t.chat}', 1)", set(PEOPLE) - ANN),
        (f"SELECT FROM erase_message('{t.group}', 2)", set(PEOPLE) - ANN),
        (f"SELECT WHERE edit_message('{t.group}', 2, 'a', NULL)", set(PEOPLE) - ANN),
        (f"SELECT FROM group_people('{t.group}', NULL)", set(PEOPLE) - CREW),
        (f"SELECT FROM file_content_report('{t.ann}', '{{}}', 'spam', NULL)", outsiders | ANN),
        (f"SELECT FROM gym_of('{t.ann}') gym WHERE gym IS NOT NULL", outsiders),
        (f"SELECT FROM retell('{t.ann}')", outsiders),
        (f"SELECT FROM gym_floor('{t.gym}')", outsiders),
        (f"SELECT FROM training_days('{t.ann}')", set(PEOPLE) - COACHED),
        (f"SELECT FROM meetup_people('{t.meetup}')", set(PEOPLE) - {"ann", "member"}),
        (f"SELECT WHERE meetup_host_name('{t.meetup}') > ''", outsiders | {"blocked"}),
        (f"SELECT FROM unmatch('{t.ann}')", set(PEOPLE) - {"partner"}),
        (f"SELECT FROM file_report('{t.ann}', NULL, NULL, NULL, 'spam', NULL)", outsiders | ANN),
        (f"SELECT WHERE swipe('{t.ann}', 'yes')", outsiders | {"blocked"}),
        (f"SELECT WHERE set_photo('{t.ann}', 'https://example.com/a')", set(PEOPLE) - ANN),
    ]:
        for name in barred:
            async with acting(stage.db, getattr(t, name)):
                assert await stage.db.fetch(query) == [], (name, query)


async def test_identity_outlasts_neither_a_shared_commit_nor_a_connection(world):
    (a, b, chat), stranger = await asyncio.gather(world.pair(), world.user())
    database = await Database.open(world.deployment.database_url, 1)

    async def assert_nobody():
        async with database.connection() as db:
            assert tuple(await db.fetchrow("SELECT actor(), current_user")) == (None, "owner")

    try:
        senders = [a, stranger, b, stranger, a]
        payloads = (
            {"conversationId": chat, "body": "hi", "clientId": str(n)} for n in range(len(senders))
        )
        batch = [
            HotCall("chat:send", UUID(user.id), payload["clientId"], b"", json.dumps(payload))
            for user, payload in zip(senders, payloads, strict=True)
        ]
        # Held, so that nothing else has a room when the batch comes for it.
        async with database.transaction(None) as db:
            await db.execute("SELECT lock_rooms($1, true)", [user.room for user in senders])
            answers, *_ = await hot_calls.run(db, batch, '{"chatTtl": 60}')
            assert tuple(await db.fetchrow("SELECT caller(), current_user")) == (None, "owner")
        assert [json.loads(answer)["senderId"] for answer in answers[::2]] == [a.id, b.id, a.id]
        assert [answer.code for answer in answers[1::2]] == ["not_found"] * 2
        await assert_nobody()

        with pytest.raises(ZeroDivisionError):
            async with database.transaction(UUID(a.id)) as db, owner_rights(db):
                raise ZeroDivisionError
        await assert_nobody()
        async with database.transaction(UUID(stranger.id)) as db:
            async with owner_rights(db):
                assert await db.fetch("SELECT FROM messages")
            assert await db.fetch("SELECT FROM messages") == []
        await assert_nobody()
    finally:
        await database.close()
