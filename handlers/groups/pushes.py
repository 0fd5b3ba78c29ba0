"""Pushes for invitations, and for messages that stay unread."""

from datetime import timedelta
from functools import partial
from uuid import UUID

from handlers.chat.editing import NewlyMentioned
from handlers.chat.unread_push import MessagesAged
from handlers.core.call import Call, Work
from handlers.core.declare import job
from handlers.core.facts import reaction
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from storage.chat import messages
from storage.chat.conversations import SNIPPET_LENGTH
from storage.chat.messages import Message
from storage.chat.unread import Window
from storage.groups import groups, unread
from storage.groups.groups import GroupSummary
from storage.records import Record

# A lively group would otherwise ring every few seconds.
CALM = timedelta(minutes=5)
GROUPS_PER_JOB = 50

_NEW_MESSAGE = Words("New message", "Open the app to read it.")


class AboutInvitation(Record):
    group_id: UUID


class AboutMessage(Record):
    group_id: UUID
    number: int


async def push_invitation(call: Call, group_id: UUID, user_id: UUID) -> None:
    about = AboutInvitation(group_id)
    await push_about(call, user_id, word_invitation, about, collapse=f"chat:{group_id}")


@wording("group:invited", "group", Words("Invitation", "You are invited to a group."))
async def word_invitation(call: Call, about: AboutInvitation) -> Words | None:
    group = await groups.get(call.db, about.group_id)
    is_open = await groups.is_invited(call.db, group.id)
    return Words(group.name, "You are invited to this group.") if is_open else None


class Stirred(Record):
    window: Window
    group_ids: list[UUID]


@reaction
async def find_stirred(work: Work, aged: MessagesAged) -> None:
    group_ids = await unread.stirred(work.db, aged.window)
    for start in range(0, len(group_ids), GROUPS_PER_JOB):
        await work.enqueue(push_unread, Stirred(aged.window, group_ids[start:][:GROUPS_PER_JOB]))


@job("group:pushUnread")
async def push_unread(services: Services, stirred: Stirred) -> None:
    """A transaction for each group, which may mean a thousand pushes."""

    async def push(group_id: UUID, work: Work) -> None:
        for each in await unread.claim(work.db, group_id, stirred.window, CALM):
            about = AboutMessage(group_id, each.number)
            await push_about(work, each.user_id, word_unread, about, collapse=f"chat:{group_id}")

    for group_id in stirred.group_ids:
        await write_as_system(services, partial(push, group_id), timeout=60)


@wording("group:unread", "group", _NEW_MESSAGE)
async def word_unread(call: Call, about: AboutMessage) -> Words | None:
    """If that message has gone, an unread one before it takes its place."""
    group = await groups.summary(call.db, about.group_id)
    return await _words(
        call, group, await unread.last(call.db, group.id, group.read_number, about.number)
    )


@reaction
async def push_mention(work: Work, mentioned: NewlyMentioned) -> None:
    about = AboutMessage(mentioned.message.conversation_id, mentioned.message.number)
    others = set(mentioned.user_ids) - {mentioned.message.sender_id}
    for person in await groups.people(work.db, about.group_id, others, None, len(others)):
        collapse = f"chat:{about.group_id}"
        await push_about(work, person.user_id, word_mention, about, collapse=collapse)


@wording("group:mentioned", "group", _NEW_MESSAGE)
async def word_mention(call: Call, about: AboutMessage) -> Words | None:
    """They may have read the message before it mentioned them."""
    group = await groups.summary(call.db, about.group_id)
    message = await messages.find(call.db, group.id, about.number)
    is_named = message and call.user_id in (message.mentions or ())
    return await _words(call, group, message) if is_named else None


async def _words(call: Call, group: GroupSummary, message: Message | None) -> Words | None:
    if message is None or group.muted:
        return None
    [sender] = await groups.people(call.db, group.id, [message.sender_id], None, 1)
    return Words(group.name, ": ".join(filter(None, [sender.name, message.body[:SNIPPET_LENGTH]])))
