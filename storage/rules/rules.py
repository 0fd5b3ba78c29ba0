"""The terms and the refused words of the caller's tenant."""

from collections.abc import Collection

from storage.errors import Refusal
from storage.postgres import Connection
from storage.records import Record, fetch_optional


class Terms(Record):
    version: int
    text: str
    accepted: bool


async def enforce(db: Connection, field: str, text: str) -> None:
    if refusal := await db.fetchval("SELECT broken_rule($1, $2)", field, text):
        raise Refusal.from_sql(refusal)


async def refused_among(db: Connection, texts: Collection[str]) -> set[str]:
    """Those with a word that the caller's tenant refuses."""
    sql = """
        SELECT text FROM tenant_rules, unnest($1::text[]) text
        WHERE tenant_id = caller_tenant() AND fold_words(text) LIKE ANY (patterns)
    """
    return {row["text"] for row in await db.fetch(sql, texts)}


async def terms(db: Connection) -> Terms | None:
    sql = """
        SELECT terms_version AS version, terms AS text,
            has_accepted(tenant_id, terms_version) AS accepted
        FROM tenant_rules WHERE tenant_id = caller_tenant() AND terms IS NOT NULL
    """
    return await fetch_optional(db, Terms, sql)


async def set_terms(db: Connection, text: str | None) -> None:
    """Another text is another version."""
    await db.execute(
        """
        INSERT INTO tenant_rules AS r (tenant_id, terms, terms_version)
        VALUES (caller_tenant(), $1, ($1::text IS NOT NULL)::integer)
        ON CONFLICT (tenant_id) DO UPDATE
        SET terms = $1, terms_version = r.terms_version + excluded.terms_version
        WHERE r.terms IS DISTINCT FROM $1
        """,
        text,
    )


async def accept(db: Connection, version: int) -> None:
    await db.execute(
        "INSERT INTO terms_acceptances VALUES (caller(), caller_tenant(), $1)", version
    )


async def words(db: Connection) -> list[str]:
    return list(
        await db.fetchval("SELECT words FROM tenant_rules WHERE tenant_id = caller_tenant()") or ()
    )


async def first_without_letters(db: Connection, words: list[str]) -> int | None:
    """The index of a word that could never match."""
    index: int | None = await db.fetchval(
        """
        SELECT min(place) - 1 FROM unnest($1::text[]) WITH ORDINALITY given (word, place)
        WHERE word_pattern(word) IS NULL
        """,
        words,
    )
    return index


async def set_words(db: Connection, words: list[str]) -> None:
    await db.execute(
        """
        INSERT INTO tenant_rules (tenant_id, words, patterns)
        VALUES (caller_tenant(), $1, ARRAY(SELECT word_pattern(unnest($1::text[]))))
        ON CONFLICT (tenant_id) DO UPDATE SET words = $1, patterns = excluded.patterns
        """,
        words,
    )
