"""Each phone heard all that it was entitled to, in order, and nothing else."""

from rooms.messages import EXPULSION

MARKERS = ("snapshot", "room:reset", "room:closed")


def check_hearing(phone, truth, phones_by_id):
    shut_out = {each.workout_room: truth.shut_out(phone, each) for each in phone.watched}
    allowed = {phone.room, phone.habits.lifting.room, *phone.followed}
    for room in (phone.heard.keys() | phone.dropped.keys()) - allowed:
        yield f"leaked: {room} to {phone.user_id}"
    always = {room: [] for room in (phone.room, phone.board_room) if room}
    for room, spans in (always | shut_out).items():
        yield from _check_count(phone, room, truth.log[room], spans)
        yield from _check_access(phone, room, truth.log[room], spans)
    yield from _check_chat(phone, truth)
    yield from _check_typing(phone, truth, phones_by_id)


def _check_count(phone, room, log, spans):
    """Only a loss of access excuses a room:closed, or the jump of a room:reset."""
    position, is_closed, me = 0, False, phone.user_id
    for name, data, at, after_loss in phone.heard[room]:
        where = f"after event {position} of {room}, to {me}"
        following = log.get(position + 1)
        if name in ("room:reset", "room:closed") and not (
            following and any(span.touches(following.at, at) for span in spans)
        ):
            yield f"gap: {name} without a loss of access, {where}"
        if name == "room:closed":
            # The events before it may have been in the answer that was lost.
            candidates = range(position + 1, len(log) + 1 if after_loss else position + 2)
            if not any(_as_heard(log, room, seq, me) == (name, data) for seq in candidates):
                yield f"gap: room:closed out of its place, {where}"
            is_closed = True
            continue
        if name in MARKERS:
            if data["seq"] < position:
                yield f"gap: {name} went back, {where}"
        elif is_closed or data["seq"] != position + 1:
            yield f"gap: event {data['seq']} came {'room:closed and ' * is_closed}{where}"
        elif (name, data) != _as_heard(log, room, data["seq"], me):
            yield f"altered: {name} came {where}"
        position, is_closed = data["seq"], False
    # A run ends with everyone let back, and then one more set in each workout.
    if position != len(log) or not position or phone.heard[room][-1].name in MARKERS:
        yield f"stalled: {me} got to event {position} of the {len(log)} in {room}"


def _as_heard(log, room, seq, user_id):
    name, data, _ = log.get(seq, (None, {}, None))
    if name != EXPULSION:
        return name, {"room": room, "seq": seq, **data}
    if user_id in data["users"]:
        return "room:closed", {"room": room, "reason": data["reason"]}
    return "room:skip", {"room": room, "seq": seq}


def _check_access(phone, room, log, spans):
    for name, data, *_ in phone.heard[room] + phone.dropped[room]:
        event = None if name in MARKERS else log.get(data["seq"])
        if event and any(span.covers(event.at, event.at) for span in spans):
            yield f"leaked: event {data['seq']} of {room} to {phone.user_id}, who had no access"
    for joined, sent_at, answered_at in phone.admissions:
        if joined == room and any(span.covers(sent_at, answered_at) for span in spans):
            yield f"leaked: {phone.user_id} joined {room} without access"


def _check_chat(phone, truth):
    blocks = truth.blocks(phone)
    for name, data, at in truth.events(phone.room, "chat:message", "chat:read"):
        conversation = data.get("message", data)["conversationId"]
        if phone.user_id not in truth.members.get(conversation, ()):
            yield f"leaked: {name} of others to {phone.user_id}"
        elif conversation == phone.habits.coaching_chat and any(b.covers(at, at) for b in blocks):
            yield f"leaked: {name} passed a block to {phone.user_id}"


def _check_typing(phone, truth, phones_by_id):
    for (conversation, sender, typing), count in phone.typing_heard.items():
        if truth.members[conversation].keys() != {phone.user_id, sender}:
            yield f"leaked: typing by {sender} to {phone.user_id}, who is not the partner"
        elif count > phones_by_id[sender].typing_sent[conversation, sender, typing]:
            yield f"leaked: typing by {sender} to {phone.user_id}, refused or doubled"
