"""Each twenty phones share a group, where those who block each other meet."""

from collections import Counter

from tests.chaos.truth import spans

SIZE = 20
BY_SOMEBODY = ("chat:message", "chat:edited", "chat:reacted", "chat:read")


class Crew:
    """One phone's part. Each of its writes changes something, so each must show in the log."""

    def __init__(self, queue, random, next_place):
        self._queue, self._random, self._next_place = queue, random, next_place
        self.group_id, self.may_leave, self.is_in = None, False, True
        self.writes = []
        self._last_sent, self._has_reacted, self._has_edited, self._read = None, False, False, 0

    @property
    def room(self):
        return f"group:{self.group_id}"

    def act(self):
        if not self.is_in or (self.may_leave and self._random.random() < 0.03):
            self._come_or_go()
        elif self._last_sent and self._last_sent.result and self._random.random() < 0.4:
            self._return_to(self._last_sent.result)
        else:
            self._last_sent = self._write("chat:send", body=str(self._next_place()))
            self._has_reacted = self._has_edited = False

    def come_back(self):
        if not self.is_in:
            self._come_or_go()

    def _come_or_go(self):
        self.is_in = not self.is_in
        name = "group:join" if self.is_in else "group:leave"
        self.writes.append(self._queue(name, groupId=self.group_id))
        self._read = self._last_sent = 0  # Whoever returns has read everything.

    def _return_to(self, message):
        number = message["number"]
        if number > self._read:
            self._read = number
            self._write("chat:read", number=number)
        elif not self._has_edited:
            self._has_edited = True
            self._write("chat:edit", number=number, body=f"{message['body']} edited")
        else:
            self._has_reacted = not self._has_reacted
            self._write("chat:react", number=number, emoji="👍", on=self._has_reacted)

    def _write(self, name, **payload):
        self.writes.append(self._queue(name, conversationId=self.group_id, **payload))
        return self.writes[-1]


async def form_groups(crowd):
    for first in range(0, len(crowd), SIZE):
        owner, *others = crowd[first : first + SIZE]
        settings = {"name": "Crew", "open": True, "sharesHistory": True}
        group = await owner.request("POST", "/api/ops/group:create", json=settings)
        owner.habits.crew.group_id = group["id"]
        for phone in others:
            await phone.request("POST", "/api/ops/group:join", json={"groupId": group["id"]})
            # A block with the owner would keep them from returning.
            phone.habits.crew.may_leave = phone is not owner.counterpart
            phone.habits.crew.group_id = group["id"]


def check_group(phone, truth):
    yield from _check_logged(phone, truth)
    yield from _check_heard(phone, truth)


def _author(data):
    return data["message"]["senderId"] if "message" in data else data.get("userId")


def _check_logged(phone, truth):
    """The log has the phone's writes once each, in its order."""
    events = {
        "chat:send": "chat:message",
        "chat:edit": "chat:edited",
        "chat:react": "chat:reacted",
        "chat:read": "chat:read",
        "group:join": "group:memberJoined",
        "group:leave": "group:memberLeft",
    }
    crew = phone.habits.crew
    sent = [(events[w.name], (w.result or {}).get("number")) for w in crew.writes]
    _, *logged = (  # The first is their joining.
        (name, data.get("message", data).get("number"))
        for name, data, _ in truth.events(crew.room, *events.values())
        if _author(data) == phone.user_id
    )
    if logged != sent:
        kind = "reordered" if Counter(logged) == Counter(sent) else "lost or doubled"
        yield f"{kind}: writes of {phone.user_id} in {crew.room}"


def _check_heard(phone, truth):
    me, room = phone.user_id, phone.habits.crew.room
    log, blocks = truth.log[room], truth.blocks(phone)
    moves = truth.events(room, "group:memberJoined", "group:memberLeft")
    absences = spans((e.at, not e.data["role"]) for e in moves if e.data["userId"] == me)
    position = 0
    for name, data, heard_at, _ in phone.heard[room]:
        where = f"after event {position} of {room}, to {me}"
        if name in ("room:reset", "room:closed"):
            since = log[min(position + 1, len(log))].at
            excuses = absences + blocks * (name == "room:reset")
            if not any(span.touches(since, heard_at) for span in excuses):
                yield f"gap: {name} without a change of access, {where}"
        elif name != "snapshot":
            event = log[data["seq"]]
            is_theirs = (
                event.name in BY_SOMEBODY and _author(event.data) == phone.counterpart.user_id
            )
            if data["seq"] != position + 1:
                yield f"gap: event {data['seq']} came {where}"
            elif name == "room:skip":
                # An edit also hides its message from a phone that has not got it yet.
                parted = absences + blocks * is_theirs
                if event.name != "room:expelled" and not any(
                    span.touches(event.at, heard_at) for span in parted
                ):
                    yield f"lost: {event.name} was skipped {where}"
            elif (name, _author(data)) != (event.name, _author(event.data)):
                yield f"altered: {name} came {where}"
            elif _author(data) != me and any(
                span.covers(event.at, event.at) for span in absences + blocks * is_theirs
            ):
                yield f"leaked: event {data['seq']} of {room} to {me}"
        position = data.get("seq", position)
    if position != len(log):
        yield f"stalled: {me} got to event {position} of the {len(log)} in {room}"
