"""The steps of onboarding. A trigger notes a name, gender or picture that was saved elsewhere."""

from collections.abc import Collection
from typing import Literal
from uuid import UUID

from storage.postgres import Connection

# In the order that an app asks for them.
Step = Literal["name", "about", "age", "gender", "skill", "photo", "preferences", "location"]


async def status(db: Connection, user_id: UUID) -> tuple[set[Step], set[Step]]:
    """The steps that count as done, and those that have a value."""
    [row] = await db.fetch(
        """
        SELECT steps_done, steps_were_reset, ARRAY(
            SELECT step FROM (VALUES
                ('name', name IS NOT NULL),
                ('about', bio <> ''),
                ('age', birth_date IS NOT NULL),
                ('gender', gender <> 'unknown'),
                ('skill', skill_level IS NOT NULL),
                ('photo', photo IS NOT NULL),
                ('preferences', EXISTS (SELECT FROM preferences WHERE user_id = $1)),
                ('location', EXISTS (SELECT FROM locations WHERE user_id = $1))
            ) steps (step, has_value) WHERE has_value
        ) AS filled
        FROM profiles WHERE user_id = $1
        """,
        user_id,
    )
    done, filled = set(row["steps_done"]), set(row["filled"])
    return done if row["steps_were_reset"] else done | filled, filled


async def complete(db: Connection, steps: Collection[Step]) -> None:
    await db.execute(
        """
        UPDATE profiles SET steps_done = steps_done || $1::text[]
        WHERE user_id = caller() AND NOT steps_done @> $1
        """,
        steps,
    )


async def reopen(db: Connection, step: Step) -> None:
    sql = "UPDATE profiles SET steps_done = array_remove(steps_done, $1) WHERE user_id = caller()"
    await db.execute(sql, step)


async def reset(db: Connection) -> None:
    await db.execute(
        "UPDATE profiles SET steps_done = '{}', steps_were_reset = true WHERE user_id = caller()"
    )
