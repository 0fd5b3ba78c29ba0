"""Pushes for invitations, and for messages that stay unread."""

from datetime import timedelta
from uuid import UUID

from handlers.chat.editing import NewlyMentioned
from handlers.chat.unread_push import MessagesAged
from handlers.core.call import Call, Work
from handlers.core.facts import reaction
from handlers.notify.push import push_about
from handlers.notify.wording import Words, wording
from storage.chat import messages
from storage.chat.conversations import SNIPPET_LENGTH
from storage.chat.messages import Message
from storage.groups import groups, unread
from storage.groups.groups import GroupSummary
from storage.records import Record

# A lively group would otherwise ring every few seconds.
CALM = timedelta(minutes=5)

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


@reaction
async def push_unread(work: Work, aged: MessagesAged) -> None:
    for each in await unread.claim(work.db, aged.window, CALM):
        about = AboutMessage(each.group_id, each.number)
        await push_about(work, each.user_id, word_unread, about, collapse=f"chat:{each.group_id}")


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
    for user_id in set(mentioned.user_ids) - {mentioned.message.sender_id}:
        await push_about(work, user_id, word_mention, about, collapse=f"chat:{about.group_id}")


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
