"""What the tests of groups share."""

import asyncio
from io import BytesIO

import aiohttp

from tests.support.pictures import snapshot
from tests.support.world import eventually, new_id


async def crew(world, size, tenant=None, **settings):
    """An open group's id, and its members in the order of joining. All follow its room."""
    details = {"tenant": tenant} if tenant else {}
    people = await asyncio.gather(*(world.user(n % 2, **details) for n in range(size)))
    group = await people[0].call("group:create", name="Crew", open=True, **settings)
    for user in people:
        await enter(user, group["id"])
    return group["id"], *people


async def enter(user, group_id):
    await user.call("group:join", groupId=group_id)
    return await user.call("room:join", room=f"group:{group_id}")


async def send(user, conversation_id, **fields):
    return await user.call("chat:send", conversationId=conversation_id, clientId=new_id(), **fields)


async def history(user, conversation_id, **options):
    return (await user.call("chat:history", conversationId=conversation_id, **options))["messages"]


async def bodies(user, conversation_id):
    return [message["body"] for message in await history(user, conversation_id)]


async def attach(user, content=None, **query):
    form = aiohttp.FormData()
    form.add_field("file", BytesIO(content or snapshot()), filename="a.jpg")
    return await user.request("POST", "/api/attachments", data=form, params=query)


async def caught_up(group_id, *users):
    """Returns once they have heard all that the group's room has logged."""
    room = f"group:{group_id}"
    [(head,)] = await users[0].world.sql("SELECT seq FROM rooms WHERE name = $1", room)
    for user in users:
        await eventually(lambda user=user: user.socket.positions[room] >= head)


class GroupMirror:
    """An app that loads a group's snapshot, and then only applies its events."""

    @classmethod
    async def of(cls, user, group_id):
        mirror = cls()
        mirror.user, mirror.group_id, mirror.room = user, group_id, f"group:{group_id}"
        joined = await user.call("room:join", room=mirror.room)
        mirror.seq, mirror.state = joined["seq"], joined["state"]
        return mirror

    async def check(self):
        await caught_up(self.group_id, self.user)
        for name, event in list(self.user.socket.events):
            if event.get("room") == self.room and event.get("seq", 0) > self.seq:
                self.seq = event["seq"]
                self._apply(name, event)
        now = (await self.user.call("room:join", room=self.room))["state"]
        assert _comparable(self.state) == _comparable(now)

    def _apply(self, name, event):
        state, who = self.state, event.get("userId")
        messages = state["history"]["messages"]
        number = event.get("message", event).get("number")
        message = next((each for each in messages if each["number"] == number), None)
        others = [each for each in state["receipts"] if each["userId"] != who]
        match name:
            case "chat:message":
                messages.append(event["message"])
            case "chat:edited":
                kept = {key: message[key] for key in {"reactions"} & message.keys()}
                messages[messages.index(message)] = event["message"] | kept
            case "chat:deleted":
                messages.remove(message)
            case "chat:reacted":
                given = {each["emoji"]: each["userIds"] for each in message.pop("reactions", [])}
                people = [each for each in given.get(event["emoji"], []) if each != who]
                given[event["emoji"]] = people + [who] * event["on"]
                if left := [
                    {"emoji": e, "userIds": ids} for e, ids in sorted(given.items()) if ids
                ]:
                    message["reactions"] = left
            case "chat:read":
                receipt = {key: event[key] for key in ("conversationId", "userId", "number")}
                state["receipts"] = [*others, receipt]
            case "group:updated":
                state["group"] = event["group"]
            case "group:memberJoined":
                state["members"].append({"userId": who, "role": event["role"]})
            case "group:memberLeft":
                state["members"] = [each for each in state["members"] if each["userId"] != who]
                state["receipts"] = others
            case "group:roleChanged":
                next(m for m in state["members"] if m["userId"] == who)["role"] = event["role"]
        state["group"]["memberCount"] = len(state["members"])


def _comparable(state):
    return state | {"receipts": sorted(state["receipts"], key=lambda each: each["userId"])}
