"""Exercises, plans, workouts, and what follows from them."""

from storage.declare import (
    BOOKKEEPING,
    MEMBERS,
    ONE_PERSON,
    Section,
    after_migrating,
    erase,
    export,
    export_with_tenant,
    leave_out,
    name_rooms,
)

_RECORD = """
    user_id, exercise_id, shown_metric(metric) AS metric, abs(value) AS value, tiebreak, set_id,
    started_at
"""


def _sections(whose: str, templates: str) -> list[Section]:
    own = f"user_id {whose}"
    return [
        Section("workouts", f"{own} ORDER BY user_id, started_at, id"),
        Section("sets", f"workout_id IN (SELECT id FROM workouts WHERE {own})"),
        Section(
            "set_reserves",
            f"set_id IN (SELECT s.id FROM sets s JOIN workouts w ON w.id = workout_id AND w.{own})",
        ),
        # A tenant does not learn what its members weigh.
        Section("personal_records", f"{own} AND (metric <> 'with_body' OR user_id = $1)", _RECORD),
        Section(
            "exercises",
            f"""
            owner_id {whose} OR id IN (
                SELECT exercise_id FROM sets JOIN workouts w ON w.id = workout_id WHERE w.{own}
                UNION SELECT exercise_id FROM plan_entries WHERE {own}
                UNION SELECT unnest(exercise_ids) FROM templates WHERE {templates}
            )
            """,
            "(exercise_for(exercises, $1)).*",
        ),
        *(Section(table, own) for table in ("plans", "splits")),
        *(Section(table, own) for table in ("plan_entries", "programs", "program_assignments")),
        *(Section(table, own) for table in ("plan_targets", "racks")),
        *(
            Section(table, f"workout_id IN (SELECT id FROM workouts WHERE {own})")
            for table in ("suggestions", "program_workouts")
        ),
        Section("program_days", f"program_id IN (SELECT id FROM programs WHERE {own})"),
        Section("templates", templates),
    ]


# What they wrote for a tenant is that tenant's to change, so they took a copy when they left it.
_THEIR_TEMPLATES = """
    user_id = $1 OR created_by = $1
        AND (scope = 'system' OR tenant_id = (SELECT tenant_id FROM users WHERE id = $1))
"""

export(*_sections(ONE_PERSON, _THEIR_TEMPLATES), "cheers")
export_with_tenant(*_sections(MEMBERS, f"tenant_id = $1 OR user_id {MEMBERS}"))
leave_out(BOOKKEEPING, "training_versions", "training_reminders", "exercise_wordings")
export("week_starts", "weekly_goals")
leave_out(BOOKKEEPING, "stale_records", "workout_audiences")
export("merged_exercises")
# Health data, which a tenant does not get.
export(
    "pulse_sharers",
    Section("heart_rates", "workout_id IN (SELECT id FROM workouts WHERE user_id = $1)"),
)
leave_out("Exported as part of the exercises", "kept_exercises")

# A personal exercise that others train with passes to one of them, and out of all lists.
_HAND_ON_EXERCISES = """
    WITH own AS (
        SELECT id FROM exercises WHERE owner_id = $1
    ), listing AS (
        SELECT own.id AS exercise_id, t.*
        FROM own JOIN templates t ON own.id = ANY (exercise_ids)
    ), uses (rank, exercise_id, user_id) AS (
        SELECT 1, exercise_id, user_id FROM sets WHERE exercise_id IN (TABLE own)
        UNION SELECT 2, exercise_id, user_id FROM plan_entries WHERE exercise_id IN (TABLE own)
        UNION SELECT 3, exercise_id, user_id FROM listing
        UNION SELECT 4, exercise_id, w.user_id
        FROM listing JOIN workouts w ON w.template_id = listing.id
        UNION SELECT 5, exercise_id, (
            SELECT u.id FROM users u
            WHERE u.id <> $1 AND u.tenant_id = coalesce(listing.tenant_id, u.tenant_id)
            ORDER BY u.role = 'athlete', u.created_at LIMIT 1
        ) FROM listing WHERE scope <> 'user'
    )
    UPDATE exercises e
    SET owner_id = heir.user_id, deleted_at = coalesce(deleted_at, now()),
        name = (exercise_for(e, heir.user_id)).name, aliases = '{}', description = NULL,
        instructions = NULL, video_url = NULL, thumbnail_url = NULL
    FROM (
        SELECT DISTINCT ON (exercise_id) * FROM uses WHERE user_id <> $1
        ORDER BY exercise_id, rank
    ) heir WHERE e.id = heir.exercise_id
"""
_FORGET_KEPT_WORDS = """
    UPDATE kept_exercises SET words = only_a_name(words ->> 'name')
    WHERE exercise_id IN (SELECT id FROM exercises WHERE owner_id = $1)
"""
_CHEERS = "cheers c JOIN workouts w ON w.id = c.workout_id"

erase(
    tell=[
        "SELECT 'user:' || user_id FROM program_assignments WHERE assigned_by = $1",
        f"SELECT 'user:' || w.user_id FROM {_CHEERS} WHERE c.user_id = $1",
        f"SELECT 'user:' || c.user_id FROM {_CHEERS} WHERE w.user_id = $1",
        "SELECT 'workout:' || workout_id FROM cheers WHERE user_id = $1",
        "SELECT room FROM workout_audiences WHERE user_id = $1",
        "SELECT room FROM workout_audiences JOIN cheers c USING (workout_id) WHERE c.user_id = $1",
    ],
    rooms=[
        "SELECT 'workout:' || id FROM workouts WHERE user_id = $1",
        """
        SELECT 'workout:' || id FROM deleted_training d
        WHERE user_id = $1 AND NOT EXISTS (SELECT FROM workouts w WHERE w.id = d.id)
        """,
    ],
    first=[
        _FORGET_KEPT_WORDS,
        _HAND_ON_EXERCISES,
        "DELETE FROM kept_exercises WHERE holder = $1",
        "DELETE FROM workouts WHERE user_id = $1",
    ],
)

name_rooms("SELECT 'workout:' || id FROM workouts WHERE finished_at IS NULL")

after_migrating("SELECT rebuild_stale_records()")
