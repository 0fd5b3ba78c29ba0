"""Hypothesis drives a town: every operation, mixed with all that parts people and rejoins them."""

import asyncio
from itertools import pairwise
from random import Random

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from handlers.registry import OPERATIONS
from tests.support.groups import attach
from tests.support.payloads import makers_of

NAMES = sorted(OPERATIONS)
# Parting has rules of its own below. Drawn as often as the rest, it would leave nobody together.
PARTING = {"user:block", "user:unmatch", "moderation:ban", "member:deactivate", "coaching:end"}
ORDINARY = [name for name in NAMES if name not in PARTING]
WRITES = [name for name in ORDINARY if OPERATIONS[name].kind != "read"]
CHANGING = [
    name for end in (":update", ":save", ":delete") for name in WRITES if name.endswith(end)
]
ANSWERS = ["invitation:accept", "invitation:decline", "invitation:revoke"]


class Life:
    """What may happen in one step."""

    def __init__(self, town, rng):
        self.town, self.rng = town, rng

    def somebody(self, roles=None, tenant=None):
        fit = [
            each
            for each in self.town.active
            if (each.role in roles if roles else not each.is_staff)
            and tenant in (None, each.tenant)
        ]
        return self.rng.choice(fit or self.town.active)

    def two_members(self):
        a = self.somebody()
        near = [each for each in self.town.active if each.tenant == a.tenant and not each.is_staff]
        return a, self.rng.choice([each for each in near if each is not a] or [a])

    async def act(self, person, name, **given):
        return await self.town.act(self.rng, person, name, **given)

    async def call(self, name=None, person=None):
        name = name or self.rng.choice(self.rng.choice([ORDINARY, WRITES, WRITES]))
        person = person or self.somebody(OPERATIONS[name].roles)
        # A phone looks at a list before it acts on something in it.
        subject = name.partition(":")[0]
        lists = [each for each in NAMES if each.startswith((f"{subject}:list", f"{subject}:get"))]
        if lists and self.rng.random() < 0.6:
            await self.act(person, self.rng.choice(lists))
        return await self.act(person, name)

    async def meet(self, pair=None):
        a, b = pair or self.two_members()
        if a.role == "coach":
            await self.act(a, "coaching:offer", athleteId=b.id, username=None)
            await self.act(b, "coaching:accept", coachId=a.id)
        for person, other in ((a, b), (b, a)):
            deck = await self.town.call(person, "deck:get", {})
            for card in (each for each in deck["cards"] if each["targetId"] == other.id):
                item = {"cardId": card["id"], "decision": "yes", "clientId": card["id"]}
                swipe = {"deckToken": deck["deckToken"], "items": [item]}
                if self.rng.random() < 0.3:
                    no = item | {"decision": "no", "clientId": f"no {card['id']}"}
                    await self.act(person, "deck:swipe", **swipe | {"items": [no]})
                    await self.act(person, "deck:undo", targetId=other.id)
                await self.act(person, "deck:swipe", **swipe)
        await self.call("chat:send", a)

    async def train_together(self, pair=None):
        """One shows a workout with an exercise of their own, and the other takes that up."""
        a, b = pair or self.two_members()
        exercise = await self.act(a, "exercise:create", exerciseId=None)
        for person, other in ((a, b), (b, a)):
            await self.call("gym:checkIn", person)
            shared = {"visibility": self.rng.choice(["tenant", "partners"]), "workoutId": None}
            workout = await self.act(person, "workout:start", splitId=None, **shared)
            if exercise and workout:
                one_set = {"workoutId": workout["id"], "exerciseId": exercise["id"], "setId": None}
                await self.act(person, "workout:log", **one_set)
                await self.act(other, "room:join", room=workout["room"])
                await self.act(other, "workout:cheer", workoutId=workout["id"])

    async def gather(self, pair=None):
        """Two form a group that others join. Then they talk, and one of them runs it."""
        a, b = pair or self.two_members()
        if not (group := await self.act(a, "group:create", open=True)):
            return None
        it, chat = {"groupId": group["id"]}, {"conversationId": group["id"]}
        await self.act(a, "group:invite", userIds=[b.id], **it)
        await self.act(b, "group:report", **it)
        third = self.somebody(tenant=a.tenant)
        for person in (a, b, third):
            await self.act(person, "group:join", **it)
            await self.act(person, "room:join", room=group["room"], since=None)
            await self.talk(person, chat, self.rng.choice([a, b]))
        await self.act(a, "group:setRole", userId=b.id, role="moderator", **it)
        await self.act(a, "group:review", **it)
        if third not in (a, b) and self.rng.random() < 0.5:
            await self.act(a, "group:remove", userId=third.id, **it)
        return chat

    async def talk(self, person, chat, listener):
        # A picture costs a process, so there are few.
        is_first = not self.town.succeeded["attachment:getUrl"]
        pictures = [(await attach(person))["id"]] if is_first else []
        shared = (
            await self.act(person, "workout:save", workoutId=None)
            if self.rng.random() < 0.4
            else None
        )
        plain = {"workoutId": shared and shared["id"], "templateId": None, "replyTo": None}
        if sent := await self.act(person, "chat:send", attachmentIds=pictures, **plain, **chat):
            message = chat | {"number": sent["number"], "messageId": None}
            await self.act(listener, "chat:react", **message)
            if not self.town.succeeded["chat:report"]:
                await self.act(listener, "chat:report", **message)
            await self.act(listener, "chat:search", query="zq", conversationId=None)
            if shared:
                name = self.rng.choice(["chat:getShared", "chat:copyShared"])
                await self.act(listener, name, **message)
            for picture in pictures:
                await self.act(person, "attachment:getUrl", attachmentId=picture)
            if self.rng.random() < 0.5:
                await self.act(person, "chat:edit", **message)

    async def meet_up(self, pair=None):
        """One hosts. The other is invited, and comes with a third, who may not stay."""
        a, b = pair or self.two_members()
        about = {"visibility": "tenant", "lat": 48.0, "lon": 11.0, "gymId": None, "meetupId": None}
        if not (meetup := await self.act(a, "meetup:create", **about)):
            return
        it, third = {"meetupId": meetup["id"]}, self.somebody(tenant=a.tenant)
        await self.act(a, "meetup:invite", userIds=[b.id], **it)
        for person in (third, b):
            await self.act(person, "meetup:join", **it)
            await self.act(person, "room:join", room=meetup["room"], since=None)
        await self.act(b, "meetup:report", **it)
        if third is not b and self.rng.random() < 0.5:
            await self.act(a, "meetup:remove", userId=third.id, **it)

    async def party(self, pair=None):
        """Two share a bar, ask for spots and compete, with a third, who may not stay."""
        a, b = pair or self.two_members()
        third, fresh = self.somebody(tenant=a.tenant), {"workoutId": None}
        if not (group := await self.act(a, "group:create", open=True)):
            return []
        for person in (b, third):
            await self.act(person, "group:join", groupId=group["id"])
        await self.compete(a, b, self.rng.choice([group["id"], None]))
        template = await self.act(a, "template:save", templateId=None, scope="user")
        about = {"groupId": group["id"], "templateId": template and template["id"], "turns": True}
        unset = dict.fromkeys(("partyId", "inviteIds", "meetupId", "turnS"))
        if not (party := await self.act(a, "party:start", **about, **unset, **fresh)):
            return []
        it, workouts = {"partyId": party["id"]}, []
        await self.act(a, "party:invite", userIds=[b.id], **it)
        for person in (a, b, third):
            if place := await self.act(person, "party:join", **it, **fresh):
                await self.act(person, "room:join", room=party["room"], since=None)
                workouts.append((person, {"workoutId": place["workoutId"]}))
        await self.lift(workouts)
        await self.act(b, "party:skip", number=None, **it)
        await self.act(b, "party:rest", **it)
        if third not in (a, b) and self.rng.random() < 0.5:
            await self.act(a, "party:remove", userId=third.id, **it)
        return workouts

    async def lift(self, workouts):
        for (person, own), (other, theirs) in pairwise([*workouts, *workouts[:1]]):
            if person.role == "coach":
                await self.act(person, "room:join", room=f"board:{person.id}", since=None)
            await self.act(person, "workout:log", setId=None, **own)
            await self.act(person, "workout:pulse", **own)
            await self.act(person, "workout:setTarget", position=None, **own)
            await self.act(person, "workout:cheer", **theirs)
            await self.act(other, "workout:get", **own)

    async def compete(self, a, b, group_id):
        for person in (a, b):
            if gyms := (await self.town.call(person, "gym:list", {}))["gyms"]:
                await self.act(person, "gym:checkIn", gymId=gyms[0]["id"])
                await self.act(person, "room:join", room=gyms[0]["room"], since=None)
        if asked := await self.act(a, "gym:requestSpot"):
            await self.act(b, "gym:claimSpot", requestId=asked["id"])
            await self.act(a, "gym:withdrawSpot", requestId=asked["id"])
        if made := await self.act(a, "challenge:create", groupId=group_id, challengeId=None):
            for person in (a, b):
                await self.act(person, "challenge:join", challengeId=made["id"])
                await self.act(person, "room:join", room=made["room"], since=None)
            await self.act(b, "challenge:report", challengeId=made["id"])

    async def rewrite(self):
        """Somebody changes or deletes a thing of theirs."""
        person = self.somebody()
        for name in self.rng.sample(CHANGING, 4):
            await self.call(name, person)

    async def part(self, name=None):
        a, b = self.two_members()
        name = name or self.rng.choice(["user:block"] * 4 + sorted(PARTING))
        if name == "coaching:end":
            await self.call(name, a)
        elif name == "user:unmatch":
            for person in (a, *self.town.active):
                if matches := (await self.town.call(person, "match:list", {}))["matches"]:
                    await self.act(person, name, userId=matches[0]["partner"]["id"])
                    break
        elif OPERATIONS[name].roles:
            await self.act(self.somebody(["tenant_admin"], b.tenant), name, userId=b.id)
        else:
            await self.act(a, name, userId=b.id)

    async def fall_out(self):
        """Two share much, and are parted by a block. One then changes and deletes what they had."""
        a, b = pair = self.two_members()
        await self.meet(pair)
        await self.train_together(pair)
        chat = await self.gather(pair)
        await self.meet_up(pair)
        workouts = await self.party(pair)
        blocker, blocked = self.rng.sample(pair, 2)
        await self.act(blocker, "user:block", userId=blocked.id)
        await self.town.review()
        await self.lift(workouts)
        await self.act(a, "gym:requestSpot")
        if chat:
            await self.town.review()
            await self.act(a, "chat:edit", number=1, messageId=None, **chat)
            await self.talk(a, chat, b)
        for name in CHANGING:
            await self.town.review()
            await self.act(a, name)
        await self.town.review()
        await self.town.look_at_everything(self.rng, b)
        await self.act(blocker, "user:unblock", userId=blocked.id)

    async def make_up(self):
        a = self.somebody()
        for block in (await self.town.call(a, "user:listBlocks", {}))["blocks"]:
            await self.act(a, "user:unblock", userId=block["userId"])
        for person in self.town.people:
            if person.status == "deleted":
                await self.town.restore(person)
            elif person.status != "active":
                name = "moderation:unban" if person.status == "banned" else "member:reactivate"
                await self.act(
                    self.somebody(["tenant_admin"], person.tenant), name, userId=person.id
                )

    async def move(self, answer=None):
        person, admin = self.somebody(), self.somebody(["tenant_admin"])
        if made := await self.act(admin, "invitation:create", email=person.email, tenantId=None):
            answer = answer or self.rng.choice(["invitation:accept"] * 4 + ANSWERS)
            extra = {"confirmMove": True} if answer == "invitation:accept" else {}
            who = admin if answer == "invitation:revoke" else person
            await self.act(who, answer, invitationId=made["id"], **extra)

    async def leave(self):
        if not (person := self.somebody()).is_staff:
            await person.request("DELETE", "/api/users/deleteself")
            if self.rng.random() < 0.6:
                await self.town.erase(person)


# How often each comes, in a hundred steps.
WEIGHTS = {
    Life.call: 70,
    Life.rewrite: 10,
    Life.meet: 5,
    Life.train_together: 5,
    Life.gather: 2,
    Life.meet_up: 3,
    Life.party: 2,
    Life.part: 4,
    Life.fall_out: 1.5,
    Life.make_up: 4,
    Life.move: 1.3,
    Life.leave: 0.7,
}


async def live(town, steps, run_seed, until=lambda: False, weights=WEIGHTS):
    """The town lasts from one example to the next, so none can be replayed or shrunk.

    Findings and errors are therefore kept from Hypothesis, and left to the caller.
    """
    loop, end, errors = asyncio.get_running_loop(), town.marks.now + steps, []

    async def take_step(drawn):
        # Hypothesis favours small numbers, so the step is mixed in.
        rng = Random(f"{run_seed} {town.marks.now} {drawn}")
        [step] = rng.choices(list(weights), weights.values())
        await step(Life(town, rng))
        await town.review()
        await town.look_when_due(rng)

    class Machine(RuleBasedStateMachine):
        @rule(drawn=st.integers(0, 2**32))
        def step(self, drawn):
            if town.marks.now < end and not errors and not until():
                taken = asyncio.run_coroutine_threadsafe(take_step(drawn), loop)
                errors.extend(filter(None, [taken.exception()]))

    options = settings(
        max_examples=steps // 20,
        stateful_step_count=50,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    await asyncio.to_thread(run_state_machine_as_test, seed(run_seed)(Machine), settings=options)
    if errors:
        raise errors[0]


async def try_the_rest(town, rng):
    """Gives operations that have not yet succeeded more chances. Returns those that never do."""
    life = Life(town, rng)
    for _ in range(40):
        if not (untried := [name for name in NAMES if not town.succeeded[name]]):
            break
        for step in (life.make_up, life.meet, life.train_together, life.gather):
            await step()
            await town.review()
        if any(name.startswith("meetup:") for name in untried):
            await life.meet_up()
            await town.review()
        if any(name.startswith(("party:", "challenge:")) or "Spot" in name for name in untried):
            await life.party()
            await town.review()
        staged = dict.fromkeys(sorted(PARTING), life.part)
        staged |= dict.fromkeys(ANSWERS, life.move)
        for name in (each for each in staged if each in untried):
            await staged[name](name)
            await town.review()
        for name in (each for each in untried if each not in staged):
            if (setting := f"{name.partition(':')[0]}:set") in OPERATIONS:
                await life.call(setting)
            person = life.somebody(OPERATIONS[name].roles)
            for each in (rng.choice(ORDINARY), *makers_of(OPERATIONS[name]), name, name):
                if person.status == "active" and not town.succeeded[name]:
                    await life.call(each, person)
                    await town.review()
    return {name: dict(town.refusals[name]) for name in NAMES if not town.succeeded[name]}
