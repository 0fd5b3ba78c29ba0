"""The version of a user's training, which cached answers are checked against."""

from uuid import UUID

from storage.postgres import Connection


async def advance(db: Connection, user_id: UUID) -> None:
    await db.execute("SELECT training_changed($1)", user_id)


async def current(db: Connection, user_id: UUID) -> str:
    """Logging into an open workout advances only its last_set_number, so those count too."""
    version: str = await db.fetchval(
        """
        SELECT concat(
            (SELECT version FROM training_versions WHERE user_id = $1), '.',
            (SELECT sum(last_set_number) FROM workouts WHERE user_id = $1 AND finished_at IS NULL)
        )
        """,
        user_id,
    )
    return version
