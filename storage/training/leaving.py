"""What an athlete's leaving does to their training. All of this needs the owner's rights."""

from uuid import UUID

from storage.postgres import Connection


async def hosted_rooms(db: Connection, user_id: UUID) -> list[str]:
    """The rooms of the user's workouts that are live or have guests."""
    rows = await db.fetch(
        """
        SELECT r.name FROM workouts w JOIN rooms r ON r.name = 'workout:' || w.id
        WHERE w.user_id = $1
            AND (w.finished_at IS NULL OR EXISTS (SELECT FROM room_guests WHERE room = r.name))
        """,
        user_id,
    )
    return [row["name"] for row in rows]


async def move(db: Connection, user_id: UUID, tenant_id: UUID) -> None:
    """What was shared with the old tenant turns private: nobody chose to show it to the new one."""
    sql = """
        UPDATE workouts SET tenant_id = $2, visibility = replace(visibility, 'tenant', 'private')
        WHERE user_id = $1
    """
    await db.execute(sql, user_id, tenant_id)
    await _copy_borrowed_templates(db, user_id)
    await db.execute("SELECT training_changed($1)", user_id)


async def _copy_borrowed_templates(db: Connection, user_id: UUID) -> None:
    """Their programs keep working, and what they wrote stays in their export, without a window
    into the old tenant's templates."""
    await db.execute(
        """
        WITH borrowed AS MATERIALIZED (
            SELECT t.*, gen_random_uuid() AS copy_id, is_used FROM templates t, LATERAL (
                SELECT t.id IN (
                    SELECT template_id FROM program_days JOIN programs p ON p.id = program_id
                    WHERE p.user_id = $1
                ) AS is_used
            ) use
            WHERE scope = 'tenant' AND (is_used OR created_by = $1)
        ), copied AS (
            INSERT INTO templates (
                id, scope, user_id, created_by, name, description, category, difficulty,
                estimated_duration_s, exercises, exercise_ids, is_active
            )
            SELECT copy_id, 'user', $1, $1, name, description, category, difficulty,
                estimated_duration_s, exercises, exercise_ids, is_active AND is_used
            FROM borrowed
        ), disowned AS (
            UPDATE templates SET created_by = NULL WHERE scope = 'tenant' AND created_by = $1
        ), followed AS (
            UPDATE workouts w SET template_id = b.copy_id FROM borrowed b
            WHERE w.user_id = $1 AND w.template_id = b.id AND b.is_used
        )
        UPDATE program_days d SET template_id = b.copy_id FROM borrowed b, programs p
        WHERE d.template_id = b.id AND p.id = d.program_id AND p.user_id = $1
        """,
        user_id,
    )
