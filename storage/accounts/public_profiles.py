"""What anyone in the same tenant may see of a user whose public id they have."""

from uuid import UUID

from storage.postgres import Connection
from storage.profiles.profiles import SkillLevel
from storage.records import Record, fetch_optional


class PublicProfile(Record):
    id: UUID
    public_id: str
    username: str
    name: str | None
    photo: str | None
    # These are null for someone who has left the deck with `visible: false`.
    age: int | None
    skill_level: SkillLevel | None
    bio: str | None


async def find(db: Connection, viewer_id: UUID, public_id: str) -> PublicProfile | None:
    """Needs the owner's rights, since no policy shows a stranger's row."""
    sql = """
        SELECT u.id, u.public_id, u.username, p.name, p.photo,
            years_since(shown.birth_date) AS age, shown.skill_level, shown.bio
        FROM users u JOIN profiles p ON p.user_id = u.id
            LEFT JOIN profiles shown ON shown.user_id = u.id AND shown.visible
        WHERE u.public_id = $2 AND u.status = 'active'
            AND u.tenant_id = (SELECT tenant_id FROM users WHERE id = $1)
            AND NOT EXISTS (
                SELECT FROM blocks WHERE (user_id, blocked_id) IN (($1, u.id), (u.id, $1))
            )
    """
    return await fetch_optional(db, PublicProfile, sql, viewer_id, public_id)
