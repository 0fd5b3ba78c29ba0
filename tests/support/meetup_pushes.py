"""The pushes about meetups that reach a phone."""

from storage import mailbox
from tests.support.world import eventually

NONE_WAITS = """
    SELECT WHERE NOT EXISTS (SELECT FROM pushes JOIN logins l ON l.id = login_id WHERE user_id = $1)
"""


def token_of(user):
    return f"ExponentPushToken[{user.username}]"


async def ask_for_pushes(*users, topics=("meetup",)):
    for user in users:
        token = {"token": token_of(user), "topics": topics}
        await user.request("PUT", "/api/users/pushtoken", json=token)


async def pushed(user, topic="meetup"):
    """All that has been queued for them, once it has left. The oldest first."""
    await eventually(lambda: user.world.sql(NONE_WAITS, user.id))
    sent = mailbox.newest_pushes_first(user.world.deployment.dev_folder, token_of(user))
    return [push for push in reversed(sent) if push.data["topic"] == topic]


async def occasions(user):
    return [push.data["occasion"] for push in await pushed(user)]
