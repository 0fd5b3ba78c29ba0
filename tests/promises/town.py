"""A few people in two tenants, who do everything that can be done and look at all they can get."""

import json
import re
import time
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import combinations, count

from handlers.registry import OPERATIONS
from rt.demo.socket import Refused
from tests.promises.marks import MARK, Marks
from tests.support.gyms import square
from tests.support.imports import import_a_workout
from tests.support.payloads import Payloads, Things, described, fields_of, id_field_of, id_fields
from tests.support.personal_data import TABLES, admin_command, download, redis_as_text, until_erased
from tests.support.world import PASSWORD, eventually

CAST = {
    "east": ["tenant_admin", "coach", "athlete", "athlete", "athlete"],
    "west": ["tenant_admin", "coach", "athlete"],
    "public": ["system_admin"],
}
STAFF = {"tenant_admin", "org_admin", "system_admin"}
# What these delete stays for the sets, workouts and programs that use it.
RETIRING = {"exercise:delete", "template:delete"}
# They refer to the caller's things, and add to them what somebody else wrote.
TAKING = {"workout:start", "workout:save"}
# An administrator must stay one, and the town open, for the rest to go on.
OVERRIDES = {
    "tenant:update": {"isActive": True, "invitationOnly": False},
    "group:create": {"groupId": None},
    "challenge:create": {"challengeId": None},
    "member:setRole": {"role": "coach"},
    "invitation:create": {"role": "coach"},
}


class Town:
    def __init__(self, world, operator=None, nodes=2):
        """`operator` runs `spotter admin` with some arguments."""
        self._operator, self._nodes = operator or self._run_admin, nodes
        self.world, self.marks, self.people = world, Marks(), []
        self.findings, self.succeeded, self.refusals = [], Counter(), defaultdict(Counter)
        self.shared = Things()
        self._names = count()
        self._looks, self._makers = {}, {}
        self._sent = set()

    async def settle_in(self):
        for tenant, roles in CAST.items():
            if tenant != "public":
                await self._operator("create-tenant", tenant, "--name", tenant)
            for role in roles:
                await self.add_person(tenant, role)
        for admin in (each for each in self.people if each.role == "tenant_admin"):
            await self.call(admin, "gym:save", {"name": "Gym", "fence": square()})
        await self.review()

    async def add_person(self, tenant, role):
        person = self.world.phone(len(self.people) % self._nodes, f"{role}{next(self._names)}")
        await person.sign_up(person.username, PASSWORD, tenant=tenant)
        if role != "athlete":
            await self._operator("set-role", person.username, role)
        person.role, person.is_staff, person.erased_at = role, role in STAFF, None
        person.things, person.tenant, person.status = Things(), tenant, "active"
        await self.sign_in(person)
        await self._accept_terms(person)
        await person.enter_deck("gym")
        await self.call(person, "exercise:search", {"query": "squat", "limit": 2})
        if role == "athlete":
            person.things.add({"importId": await import_a_workout(person, "Deadlift")})
        self.people.append(person)

    async def sign_in(self, person):
        await person.sign_in(person.username, PASSWORD)
        person.refreshed_at = time.monotonic()
        token = {"token": f"ExponentPushToken[{person.username}]"}
        await person.request("PUT", "/api/users/pushtoken", json=token)
        await self.connect(person)

    async def connect(self, person, since=None):
        if person.socket:
            self.check_live(person)
            await person.socket.close()
            self.world.sockets.remove(person.socket)
        person.socket, person.checked, person.connected_at = None, 0, self.marks.now
        await person.connect(since)

    @property
    def active(self):
        return [each for each in self.people if each.status == "active"]

    async def act(self, rng, person, name, **given):
        """One valid call, with a new mark in every text."""
        operation, written = OPERATIONS[name], []

        def text(field):
            written.append(self.marks.new(person, f"{name} {field}"))
            return written[-1].text

        things = person.things if rng.random() < 0.85 else self.shared
        # Staff and their roles stay as they are.
        others = [each for each in self.people if not each.is_staff and each is not person]
        near = [each for each in others if each.tenant == person.tenant]
        people = [
            fields_of(each.id, each.username, each.email)
            for each in (near if near and rng.random() < 0.8 else others)
        ]
        payload = Payloads(rng, things, people, text, rng.choice([0.2, 0.7])).make(operation)
        fixed = OVERRIDES.get(name, {}) | given
        payload |= fixed
        payload = {key: value for key, value in payload.items() if fixed.get(key, key) is not None}
        if name.startswith(("member:", "moderation:")) and "userId" in payload:
            payload["userId"] = given.get("userId") or rng.choice(people)["userId"]
        answer = await self.call(person, name, payload)
        if answer is not None and operation.writes:
            self._note_write(person, operation, payload, answer, written)
        if answer is not None and name in ("party:start", "party:join"):
            # Its workout has taken the party's template.
            workout = await person.call("workout:get", workoutId=answer["workoutId"])
            self._makers.setdefault(workout["id"], person)
            self._note_taken([workout["name"], workout["planned"]])
        return answer

    async def call(self, person, name, payload):
        try:
            answer = await person.call(name, **payload)
        except Refused as refusal:
            self.refusals[name][refusal.error["message"]] += 1
            self._check(person, f"the refusal of {name}", refusal.error)
            if refusal.error["code"] in ("internal", "unavailable"):
                self.findings.append(f"{refusal.error['code']}: {name} {payload}")
            if refusal.error.get("field") == "terms":
                await self._accept_terms(person)
            return None
        self.succeeded[name] += 1
        self._check(person, f"{name} {payload}", answer)
        for things in (person.things, self.shared):
            things.learn(OPERATIONS[name], answer)
        return answer

    async def _accept_terms(self, person):
        if terms := (await person.call("terms:get"))["terms"]:
            await self.call(person, "terms:accept", {"version": terms["version"]})

    def _note_write(self, person, operation, payload, answer, written):
        own_id = id_field_of(described(operation.result).cls)
        ids = {key: payload[key] for key in id_fields() if key in payload}
        ids |= {own_id: answer["id"]} if "id" in answer else {}
        self._makers.setdefault(answer.get("id"), person)
        # A set's notes go with the set and with its workout, but not with its exercise.
        subjects = {value for key, value in ids.items() if key not in ("templateId", "exerciseId")}
        if operation.name.startswith("meetup:"):  # It outlasts its group and its gym.
            subjects -= {ids.get("groupId"), ids.get("gymId")}
        if operation.name == "chat:send":  # It outlasts the workout that it shares.
            subjects -= {ids.get("workoutId")}
        for mark in written:
            mark.subjects = subjects
            # A group keeps its name, whoever leaves it or falls out.
            mark.is_groups = operation.name in ("group:create", "group:update")
            mark.is_shared_title = operation.name in ("challenge:create", "challenge:update")
            mark.is_official = bool(operation.roles) or answer.get("scope") in ("tenant", "system")
        if operation.name == "chat:edit":
            self.marks.delete(answer["id"], operation.name, but=self.marks.found_in(answer["body"]))
        if operation.name == "chat:copyShared":
            for mark in self.marks.found_in(json.dumps(answer)):
                mark.is_taken |= mark not in written
        if operation.name in TAKING and {"templateId", "splitId"} & payload.keys():
            self._note_taken(answer, but=written)
        if operation.name.endswith((":delete", ":discard")) and operation.name not in RETIRING:
            smallest = [each[key] for each in (answer, ids) for key in _SMALLEST if each.get(key)]
            # Deleting what is not one's own may succeed, and only note its id.
            if smallest and self._makers.get(smallest[0]) is person:
                self.marks.delete(smallest[0], operation.name)

    def _note_taken(self, workout, but=()):
        for mark in self.marks.found_in(json.dumps(workout)):
            mark.is_taken |= mark not in but and mark.origin.split(":")[0] != "workout"

    async def review(self):
        """After each step: who is apart now, and what reached the sockets."""
        [(people, blocks)] = await self.world.sql(_STANDING)
        standing = {row[0]: row[1:] for row in json.loads(people)}
        for person in self.people:
            was, home = person.status, person.tenant
            person.tenant, person.role, person.status = standing[person.id]
            if person.tenant != home:
                self.marks.note_move(home, person.tenant)
            if person.status == "active" and was != "active":
                await self.sign_in(person)
            elif person.status == "active" and time.monotonic() > person.refreshed_at + 120:
                headers = {"x-refresh-token": person.refresh_token}
                person.keep(await person.request("POST", "/api/auth/refresh", headers=headers))
                person.refreshed_at = time.monotonic()
        blocked = set(map(tuple, json.loads(blocks)))
        reasons = {}
        for a, b in combinations(self.people, 2):
            holds = {
                "another tenant": a.tenant != b.tenant,
                "withdrawn": {a.status, b.status} != {"active"},
                f"{a.username}'s block": (a.id, b.id) in blocked,
                f"{b.username}'s block": (b.id, a.id) in blocked,
            }
            if whys := [why for why in holds if holds[why]]:
                reasons[frozenset((a.id, b.id))] = whys
        for user_id in self.marks.note_apart(reasons):
            self._looks.setdefault(user_id, self.marks.now + 25)
        for person in self.people:
            self.check_live(person)
        self.marks.now += 1

    def check_live(self, person):
        events, person.checked = person.socket.events[person.checked :], len(person.socket.events)
        for name, data in events:
            # A live event may have left before something that has happened since.
            self._check(person, f"the event {name}", data, sent_since=person.connected_at)

    async def look_when_due(self, rng):
        for person in self.active:
            if self._looks.get(person.id, self.marks.now + 1) <= self.marks.now:
                del self._looks[person.id]
                await self.look_at_everything(rng, person)
                return

    async def look_at_everything(self, rng, person):
        """Replays, every read, the rooms that they know of, their export, pushes and mail."""
        await self.connect(person, since=0)
        for name, operation in sorted(OPERATIONS.items()):
            if operation.kind == "read" and (not operation.roles or person.role in operation.roles):
                await self.read(rng, person, name)
        for thing in person.things.having("room") + self.shared.having("room")[-3:]:
            for since in ({"since": 0}, {}):
                await self.call(person, "room:leave", {"room": thing["room"]})
                await self.call(person, "room:join", {"room": thing["room"], **since})
        self._check(person, "bootstrap", await person.request("GET", "/api/bootstrap/get"))
        if link := await self.call(person, "calendar:getLink", {}):
            async with self.world.http.get(link["url"], raise_for_status=True) as feed:
                self._check(person, "the calendar", (await feed.text()).replace("\r\n ", ""))
        for file, content in (await download(person)).items():
            self._check(person, f"the export's {file}", str(content))
        self.check_sent()

    async def read(self, rng, person, name):
        """Once as it comes, and once for each thing that it can be asked about."""
        await self.act(rng, person, name)
        fields = [field.encode_name for field in described(OPERATIONS[name].payload).fields]
        for key in sorted(set(fields) & set(id_fields()))[:1]:
            for thing in person.things.having(key)[-4:]:
                await self.act(rng, person, name, **{key: thing[key]})

    def check_sent(self):
        folder = self.world.deployment.folder
        for file in {*folder.glob("mail/*.json"), *folder.glob("push/*.json")} - self._sent:
            self._sent.add(file)
            item = json.loads(file.read_text())
            for person in self.people:
                if item["to"] in (person.email, f"ExponentPushToken[{person.username}]"):
                    self._check(person, f"a {file.parent.name}", item, sent_since=0)

    async def erase(self, person):
        """Then searches the whole database and Redis, and has somebody new take their place."""
        await self._operator("delete-user", person.username, "--erase")
        await until_erased(self.world, person)
        self.check_live(person)
        self.people.remove(person)
        person.erased_at = self.marks.now
        written = self.marks.written_by(person)
        gone = {mark.text: mark for mark in written if not mark.outlives_its_author}
        tables = [row[0] for row in await self.world.sql(TABLES)]
        dump = " UNION ALL ".join(_TABLE_AS_TEXT.format(table) for table in tables)
        places = {table: text or "" for table, text in await self.world.sql(dump)}
        for place, text in (places | await redis_as_text(self.world)).items():
            for found in set(MARK.findall(_with_bytes_as_text(text))) & gone.keys():
                self.findings.append(f"erased: {gone[found].origin} ({found}) stays in {place}")
        await self.add_person(person.tenant, person.role)
        self._looks |= {each.id: self.marks.now + 1 for each in self.people[:4]}

    async def restore(self, person):
        body = {"identifier": person.username, "password": PASSWORD}
        with suppress(Refused):
            await person.request("POST", "/api/users/restoreself", json=body)

    async def finish(self, rng):
        for person in self.active:
            await self.look_at_everything(rng, person)
        await self.world.settle(*self.active)
        await eventually(lambda: self.world.sql(_NO_JOB_IS_DUE))
        await self.review()
        self.check_sent()

    def _check(self, person, where, value, sent_since=None):
        text = value if isinstance(value, str) else json.dumps(value)
        for leak in self.marks.leaks(person, text, sent_since=sent_since):
            if where.startswith("group:review") and "'s block: " in leak:
                continue  # A block hides nothing from a group's moderators.
            self.findings.append(f"{leak} through {where}")

    async def _run_admin(self, *arguments):
        env = self.world.deployment.env | {"STORAGE_DIR": str(self.world.deployment.folder)}
        done = await admin_command(env, *arguments)
        assert done.exit_code == 0, (done.output, done.exception)


# Of the ids in a deletion, the first of these is what it deletes.
_SMALLEST = ("setId", "messageId", "mealId", "aerobicsId", "programId", "gymId", "workoutId")
_SMALLEST += ("challengeId", "groupId")
_STANDING = """
    SELECT (
        SELECT json_agg(json_build_array(u.id, subdomain, role, status))::text
        FROM users u JOIN tenants t ON t.id = tenant_id
    ), (SELECT coalesce(json_agg(ARRAY[user_id, blocked_id]), '[]')::text FROM blocks)
"""
_TABLE_AS_TEXT = "SELECT '{0}', string_agg(t::text, ' ') FROM {0} t"
_NO_JOB_IS_DUE = """
    SELECT WHERE NOT EXISTS (
        SELECT FROM pgqueuer WHERE status <> 'failed' AND execute_after < now()
    )
"""


def _with_bytes_as_text(text):
    spelled = re.findall(r"\\x((?:[0-9a-f]{2})+)", text)
    return " ".join([text, *(bytes.fromhex(each).decode(errors="ignore") for each in spelled)])
