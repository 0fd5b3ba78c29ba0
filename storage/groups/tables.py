"""Groups, and who is in them. Their messages are chat's."""

from storage.declare import Section, erase, expire, export, name_rooms

_EVER_IN = "group_members WHERE user_id = $1"

export(
    # Of one that they have left, not even the name: it may have changed since.
    Section(
        "groups",
        f"id IN (SELECT group_id FROM {_EVER_IN} AND left_at IS NULL)",
        "id, name, description, open, owner_id = $1 AS is_own, created_at",
    ),
    Section("group_members", columns="group_id, is_moderator, joined_at, read_number, left_at"),
    Section("group_invitations", "$1 IN (user_id, invited_by)"),
)

erase(tell=[f"SELECT 'group:' || group_id FROM {_EVER_IN}"])

expire("group_invitations", "created_at < now() - interval '30 days'")

name_rooms("SELECT 'group:' || id FROM groups")
