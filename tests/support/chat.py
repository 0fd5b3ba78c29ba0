"""What the tests of chat and safety share."""

import asyncio

from tests.support.world import new_word


async def backdate(world, conversation, column, days):
    await world.sql(
        f"UPDATE conversations SET {column} = now() - $2::float8 * interval '1 day' WHERE id = $1",
        conversation,
        days,
    )


async def new_tenant(world):
    """Its subdomain and its administrator."""
    tenant = new_word("t")
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, $1)", tenant)
    admin = await world.user(tenant=tenant)
    await world.sql("UPDATE users SET role = 'tenant_admin' WHERE id = $1", admin.id)
    return tenant, admin


async def coach_conversation(world, coach, athlete):
    """A conversation without a match."""
    await world.sql("INSERT INTO coaching VALUES ($1, $2)", coach.id, athlete.id)
    sql = "INSERT INTO conversations (user_a, user_b) VALUES ($1, $2) RETURNING id::text"
    return (await world.sql(sql, coach.id, athlete.id))[0]["id"]


async def snapshot(user):
    """Everything that chat and safety keep for this user, as an app would hold it."""
    conversations = {c["id"]: c for c in (await user.call("chat:list"))["conversations"]}
    return {
        "conversations": conversations,
        "messages": {id: await _history(user, id) for id in conversations},
        "blocks": (await user.call("user:listBlocks"))["blocks"],
        "visible": (await user.call("presence:getVisible"))["visible"],
        "terms": (await user.call("terms:get"))["terms"],
    }


async def _history(user, conversation):
    return (await user.call("chat:history", conversationId=conversation, limit=100))["messages"]


class Mirror:
    """An app that loads one snapshot, and then only applies events."""

    @classmethod
    async def of(cls, user):
        mirror = cls()
        mirror.user = user
        mirror.seq = (await user.request("GET", "/api/bootstrap/get"))["seq"]
        mirror.state = await snapshot(user)
        # What a restored conversation held, which a real app would fetch again.
        mirror.gone = {}
        return mirror

    async def check(self):
        """Applies a replay of what it has missed, and must then equal a new snapshot."""
        socket = await self.user.connect(since=self.seq)
        for name, event in list(socket.events):
            if "room" in event:
                assert event["seq"] == self.seq + 1
                self.seq += 1
                self._apply(name, event)
        assert self.state == await snapshot(self.user)

    def _apply(self, name, event):
        state, me = self.state, self.user.id
        id = event.get("message", event).get("conversationId")
        chat, messages = state["conversations"].get(id), state["messages"].get(id)
        match name:
            case "chat:message":
                message = event["message"]
                messages.append(message)
                chat.update(activeAt=message["sentAt"], expiresAt=event["expiresAt"])
                chat["lastNumber"] = message["number"]
            case "chat:read":
                whose = "readNumber" if event["userId"] == me else "partnerReadNumber"
                chat[whose] = event["number"]
            case "chat:deleted":
                messages[:] = [m for m in messages if m["id"] != event["messageId"]]
            case "chat:expired" | "chat:archived" | "chat:reopened":
                chat.update(status=event["status"], expiresAt=event["expiresAt"])
            case "match:ended" | "chat:closed" | "chat:purged":
                self.gone[id] = state["conversations"].pop(id), state["messages"].pop(id)
            case "match:restored" | "chat:restored":
                state["conversations"][id], state["messages"][id] = self.gone.pop(id)
            case "user:blocked":
                state["blocks"].insert(0, event["block"])
            case "user:unblocked":
                state["blocks"] = [b for b in state["blocks"] if b["userId"] != event["userId"]]
            case "presence:visibilityChanged":
                state["visible"] = event["visible"]
            case "terms:accepted":
                state["terms"]["accepted"] = state["terms"]["version"] == event["version"]
        if chat:
            unread = [m for m in messages if m["number"] > chat["readNumber"]]
            chat["unreadCount"] = sum(m["senderId"] != me for m in unread)
            chat["lastMessageSnippet"] = messages[-1]["body"][:100] if messages else None


async def mirrors(*users):
    return await asyncio.gather(*map(Mirror.of, users))


async def check(mirrors):
    await asyncio.gather(*(mirror.check() for mirror in mirrors))
