"""Reporting a challenge's name, and what a moderator's removal does to it."""

from handlers.challenges import changes
from handlers.challenges.joining import AboutChallenge
from handlers.core.call import Call, Work
from handlers.core.declare import write
from handlers.core.facts import reaction
from handlers.safety.moderation import ContentRemoved
from handlers.safety.reports import Remark, Reported, report_content
from storage.challenges import challenges
from storage.errors import Refusal
from storage.safety.reports import Content, Reason

KIND = "challenge"


class ReportChallenge(AboutChallenge):
    reason: Reason = "other"
    details: Remark | None = None


@write("challenge:report")
async def report_challenge(call: Call, request: ReportChallenge) -> Reported:
    """Report a challenge's name. The report is about whoever wrote it."""
    challenge = await challenges.get(call.db, request.challenge_id)
    author_id = await challenges.author_of_name(call.db, challenge.id)
    if author_id is None:
        raise Refusal("conflict", "This challenge's name has been removed.", "challengeId")
    content = Content(KIND, challenge.id, challenge.name)
    return await report_content(call, author_id, content, request.reason, request.details)


@reaction
async def clear_name(work: Work, fact: ContentRemoved) -> None:
    """Its members keep their standings."""
    if fact.kind == KIND:
        await changes.remove_name(work, fact.id)
