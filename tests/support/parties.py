"""What the tests of parties share."""

from tests.support.groups import crew
from tests.support.world import eventually


class Lifter:
    """A member's app. It loads the party's snapshot, and then only applies its events."""

    def __init__(self, user, place):
        self.user, self.id = user, user.id
        self.party_id, self.room, self.workout_id = place["id"], place["room"], place["workoutId"]

    @classmethod
    async def starting(cls, user, **options):
        return await cls(user, await user.call("party:start", **options)).follow()

    @classmethod
    async def joining(cls, user, party_id, **options):
        return await cls(user, await user.call("party:join", partyId=party_id, **options)).follow()

    async def follow(self):
        joined = await self.user.call("room:join", room=self.room)
        self.seq, self.state = joined["seq"], joined["state"]
        return self

    async def lift(self, kg=100, reps=5, exercise="Back Squat", **fields):
        lifted = {"exerciseId": await self.user.exercise_id(exercise), "weightKg": kg, "reps": reps}
        return await self.in_workout("workout:log", **lifted | fields)

    async def in_workout(self, operation, /, **payload):
        return await self.user.call(operation, workoutId=self.workout_id, **payload)

    async def in_party(self, operation, /, **payload):
        return await self.user.call(operation, partyId=self.party_id, **payload)

    async def seen(self):
        """The state that its events have led to, which must be that of a new snapshot."""
        now = await self.in_party("party:get")
        [(head,)] = await self.user.world.sql("SELECT seq FROM rooms WHERE name = $1", self.room)
        await eventually(lambda: self.user.socket.positions[self.room] >= head)
        for name, event in list(self.user.socket.events):
            if event.get("room") == self.room and event.get("seq", 0) > self.seq:
                self.seq = event["seq"]
                apply_to_party(self.state, name, event)
        assert self.state == {key: now[key] for key in self.state}
        return self.state

    async def whose_turn(self):
        return (await self.seen())["turn"]["userId"]

    async def totals(self):
        return [(m["userId"], m["setCount"], m["volumeKg"]) for m in (await self.seen())["members"]]


def apply_to_party(state, name, event):
    members, who = state["members"], event.get("member", event).get("userId")
    member = next((each for each in members if each["userId"] == who), None)
    match name:
        case "party:set" | "party:setUpdated" | "party:setDeleted":
            member.update(setCount=event["setCount"], volumeKg=event["volumeKg"])
        case "party:memberJoined":
            members.append(dict(event["member"]))
        case "party:memberChanged" | "party:finished":
            member.update(event["member"])
        case "party:memberLeft" | "user:erased" if member:
            members.remove(member)
        case "party:hostChanged":
            state["party"]["hostId"] = who
        case "party:turn":
            state["turn"] = {key: event[key] for key in event.keys() - {"room", "seq"}}
        case "party:restChanged":
            state["rest"] = event["rest"]
        case "party:ended":
            state["party"]["endedAt"] = event["endedAt"]
            state.update(turn=None, rest=None)


async def party(world, size, tenant=None, **options):
    """Members of a new group, in the order of joining."""
    group_id, first, *others = await crew(world, size, tenant)
    host = await Lifter.starting(first, groupId=group_id, **options)
    return host, *[await Lifter.joining(user, host.party_id) for user in others]
