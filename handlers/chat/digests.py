"""The daily mail about unread messages, and the weekly one about new matches."""

import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from zoneinfo import ZoneInfo, available_timezones

import structlog
from msgspec.structs import replace

from handlers.core.call import Work
from handlers.core.declare import schedule
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.choices import MailTopic
from handlers.notify.layout import Mail
from handlers.notify.mail import mail_user
from handlers.notify.rechecks import recheck
from storage.chat import digests
from storage.chat.digests import Owed
from storage.errors import Refusal
from storage.postgres import Connection

log = structlog.get_logger()

# Whoever a capped or missed run leaves out still gets theirs for this long, or until midnight.
HOURS_OPEN = 12
MONDAY = 0


@dataclass(frozen=True)
class Digest:
    topic: MailTopic
    news: str
    # None for every day.
    weekday: int | None
    one: str
    many: str
    advice: str

    @property
    def period(self) -> timedelta:
        return timedelta(days=1 if self.weekday is None else 7)

    def words(self, count: int) -> dict[str, str]:
        subject = self.one if count == 1 else self.many.format(count=count)
        return {"subject": subject, "text": f"{subject}. {self.advice}"}


UNREAD = Digest(
    "unread_digest",
    digests.UNREAD_MESSAGES,
    weekday=None,
    one="You have 1 unread message",
    many="You have {count} unread messages",
    advice="Open the app to read and reply.",
)
MATCHES = Digest(
    "match_digest",
    digests.NEW_MATCHES,
    weekday=MONDAY,
    one="You have 1 new match",
    many="You have {count} new matches",
    advice="Open the app to plan a session together.",
)


@schedule("digest:sendUnread", "*/5 * * * *")
async def send_unread_digests(services: Services) -> None:
    if services.settings.unread_digest_enabled:
        await send_digests(services, UNREAD, datetime.now(UTC))


@schedule("digest:sendMatches", "*/5 * * * *")
async def send_match_digests(services: Services) -> None:
    if services.settings.match_digest_enabled:
        await send_digests(services, MATCHES, datetime.now(UTC))


async def send_digests(services: Services, digest: Digest, now: datetime) -> int:
    """One run. Returns how many it has handed to the mail queue."""
    started, most = time.monotonic(), services.settings.digest_max_per_run
    if not (due := due_by_zone(digest, now, services.settings.digest_hour)):
        return 0
    async with services.database.transaction(None, timeout=240) as db:
        owed = await digests.owed(db, digest.topic, digest.news, due, digest.period, most)
    sent = failed = 0
    for one in owed:
        try:
            sent += await write_as_system(services, partial(_send, digest, one))
        except Refusal:
            raise  # An outage would fail the rest too.
        except Exception:
            failed += 1
            log.exception("digest failed", topic=digest.topic, user_id=str(one.user_id))
    if owed:
        log.info(
            "digests sent",
            topic=digest.topic,
            owed=len(owed),
            sent=sent,
            failed=failed,
            capped=len(owed) == most,
            duration_ms=round((time.monotonic() - started) * 1000),
        )
    return sent


def due_by_zone(digest: Digest, now: datetime, hour: int) -> dict[str, datetime]:
    """The zones where it is time, each with its `hour`. Postgres may not know every zone's name."""
    clocks = ((zone.key, now.astimezone(zone)) for zone in _zones())
    return {
        name: local.replace(hour=hour, minute=0, second=0, microsecond=0).astimezone(UTC)
        for name, local in clocks
        if hour <= local.hour < hour + HOURS_OPEN and digest.weekday in (None, local.weekday())
    }


@cache
def _zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in available_timezones()]


async def _send(digest: Digest, owed: Owed, work: Work) -> bool:
    if not await digests.claim(work.db, digest.topic, owed, digest.period):
        return False
    subject, text = digest.words(owed.count).values()
    check = with_count_of_now(owed)
    await mail_user(work, owed.user_id, subject, text, unsubscribe=digest.topic, recheck=check)
    return True


@recheck("digest")
async def with_count_of_now(db: Connection, mail: Mail, owed: Owed) -> Mail | None:
    digest = UNREAD if mail.topic == UNREAD.topic else MATCHES
    count = await digests.count_again(db, digest.news, owed)
    return replace(mail, **digest.words(count)) if count else None
