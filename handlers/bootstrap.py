"""Everything that an app shows at launch, as one snapshot."""

from handlers.accounts import tickets
from handlers.accounts.account_news import set_time_zone
from handlers.chat.conversations import ListConversations, list_conversations
from handlers.core.call import Call, Caller
from handlers.core.services import Services
from handlers.core.transactions import read_as, write_as
from handlers.notify.inbox import Inbox, ListInbox, list_inbox
from handlers.nutrition.aerobics import Aerobics, GetAerobics, get_aerobics
from handlers.profiles.onboarding import Onboarding, onboarding_status
from handlers.training.athletes import AboutAthlete
from handlers.training.habits import HabitChoices, habit_choices
from handlers.training.snapshot import WorkoutSnapshot, workout_snapshot
from handlers.training.tracking import Tracking, get_tracking
from rooms.names import user_room
from storage import room_log
from storage.accounts import users
from storage.accounts.users import User
from storage.chat.conversations import ConversationSummary
from storage.records import Record


class Bootstrap(Record):
    user: User
    workout: WorkoutSnapshot
    tracking: Tracking
    aerobics: Aerobics
    habit: HabitChoices
    messages: Inbox
    # The first page of chat:list, and the cursor of the second.
    conversations: list[ConversationSummary]
    conversations_next: str | None
    onboarding: Onboarding
    # The position of the user's room at the snapshot: connect with it as `since`.
    seq: int
    ticket: str


async def bootstrap(services: Services, caller: Caller, tz: str | None) -> Bootstrap:
    # Nearly every launch is in the zone of the last one, and need not wait for the user's room.
    if tz and tz != await read_as(services, caller, lambda call: users.own_zone(call.db)):
        await write_as(services, caller, lambda call: set_time_zone(call, tz))
    ticket = await tickets.issue(services, caller)

    async def snapshot(call: Call) -> Bootstrap:
        chats = await list_conversations(call, ListConversations())
        return Bootstrap(
            user=await users.get(call.db, call.user_id),
            workout=await workout_snapshot(call),
            tracking=await get_tracking(call, AboutAthlete()),
            aerobics=await get_aerobics(call, GetAerobics()),
            habit=await habit_choices(call, call.user_id),
            messages=await list_inbox(call, ListInbox()),
            conversations=chats.conversations,
            conversations_next=chats.next,
            onboarding=await onboarding_status(call),
            seq=await room_log.position(call.db, user_room(call.user_id)) or 0,
            ticket=ticket,
        )

    return await read_as(services, caller, snapshot)
