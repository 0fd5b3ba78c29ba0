"""What an export holds. Every table is the source of a section, or is left out with a reason."""

from typing import NamedTuple


class Section(NamedTuple):
    """Rows of one table. In a person's export $1 is their id, and in a tenant's the tenant's."""

    table: str
    where: str = "user_id = $1"
    columns: str = "*"

    @property
    def sql(self) -> str:
        return f"SELECT {self.columns} FROM {self.table} WHERE {self.where}"


ONE_PERSON = "= $1"
MEMBERS = "IN (SELECT id FROM users WHERE tenant_id = $1 AND status <> 'deleted')"

_EITHER = "$1 IN (user_a, user_b)"
_OTHER = "CASE WHEN user_a = $1 THEN user_b ELSE user_a END AS partner_id"


def _training(whose: str, templates: str) -> list[Section]:
    own = f"user_id {whose}"
    return [
        Section("workouts", f"{own} ORDER BY user_id, started_at, id"),
        Section("sets", f"workout_id IN (SELECT id FROM workouts WHERE {own})"),
        Section(
            "exercises",
            f"""
            owner_id {whose} OR id IN (
                SELECT exercise_id FROM sets JOIN workouts w ON w.id = workout_id WHERE w.{own}
                UNION SELECT exercise_id FROM plan_entries WHERE {own}
                UNION SELECT unnest(exercise_ids) FROM templates WHERE {templates}
            )
            """,
        ),
        *(Section(table, own) for table in ("personal_records", "aerobics", "plans", "splits")),
        *(Section(table, own) for table in ("plan_entries", "programs", "program_assignments")),
        Section("program_days", f"program_id IN (SELECT id FROM programs WHERE {own})"),
        Section("templates", templates),
    ]


PERSON = [
    Section("users", "id = $1"),
    Section("tenants", "id = (SELECT tenant_id FROM users WHERE id = $1)", "id, subdomain, name"),
    *map(Section, ("profiles", "preferences", "locations", "hidden_presence", "terms_acceptances")),
    Section("identities", columns="provider, subject, created_at"),
    Section(
        "logins",
        columns="id, method, device, in_browser, created_at, refreshed_at, ended_at, end_reason",
    ),
    Section("audit_log", "$1 IN (actor_id, target_id)", "id, action, actor_role, created_at"),
    Section(
        "invitations",
        "email = (SELECT email FROM users WHERE id = $1 AND email_verified_at IS NOT NULL)",
        "id, tenant_id, email, role, created_at, expires_at",
    ),
    *(Section(table, "$1 IN (coach_id, athlete_id)") for table in ("coaching", "coaching_offers")),
    Section("swipes"),
    # Not why it ended, since that would show who has blocked them.
    Section("matches", _EITHER, f"id, {_OTHER}, created_at, ended_at"),
    Section("conversations", _EITHER, f"id, match_id, {_OTHER}, created_at, expires_at, closed_at"),
    # Of a closed conversation, only what they wrote: the rest is no longer theirs to read.
    Section(
        "messages",
        f"""
        conversation_id IN (SELECT id FROM conversations WHERE {_EITHER}) AND (
            sender_id = $1
            OR (SELECT closed_at IS NULL FROM conversations c WHERE c.id = conversation_id)
        ) ORDER BY conversation_id, number
        """,
        "id, conversation_id, number, sender_id, body, sent_at",
    ),
    Section("blocks"),
    Section("reports", "reporter_id = $1", "id, reported_id, reason, details, created_at"),
    Section("check_ins", columns="gym_id, visible, checked_in_at, expires_at"),
    *_training(ONE_PERSON, "user_id = $1 OR created_by = $1"),
    Section("cheers"),
    *map(Section, ("meals", "inbox_messages", "notification_settings")),
]

TENANT = [
    Section("tenants", "id = $1", "id, subdomain, name, branding, created_at"),
    Section(
        "users",
        f"id {MEMBERS}",
        """
        id, username, (SELECT name FROM profiles WHERE user_id = id) AS name, role, status,
        created_at
        """,
    ),
    Section("gyms", "tenant_id = $1"),
    Section("coaching", f"coach_id {MEMBERS} AND athlete_id {MEMBERS}"),
    *_training(MEMBERS, f"tenant_id = $1 OR user_id {MEMBERS}"),
]

_REASONS = {
    "Secrets": "passwords links sign_in_codes push_tokens",
    "Short-lived copies of what is exported": """
        room_events remembered_results pushes pgqueuer pgqueuer_log deck_entries
    """,
    "Counters and bookkeeping, without content": """
        rooms room_guests deleted_training training_versions training_reminders push_tickets
        pushed_messages digests location_changes attendance online_users
    """,
    "The pictures themselves are exported": "blobs",
    "Only about people who cannot sign in, and so cannot export": "bans deletions",
    "Nobody's personal data": """
        organisations gyms tenant_rules node_leases unread_push_sweep schema_migrations
        pgqueuer_schedules pgqueuer_statistics
    """,
}
LEFT_OUT = {table: reason for reason, tables in _REASONS.items() for table in tables.split()}
