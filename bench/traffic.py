"""What phones send all day. Each script makes its next call when the last is acknowledged."""

import itertools
import re
import secrets
from collections.abc import Awaitable, Callable, Generator, Sequence
from datetime import UTC, datetime
from random import Random
from typing import NamedTuple
from uuid import uuid4

from bench.arena import Arena, Person, Server
from bench.client import Client
from handlers.partners.deck_token import Deal


class Step(NamedTuple):
    client: Client
    call: bytes
    # How many events it must bring to the generator's sockets.
    events: int = 0
    # Whether it is the last of what counts as one piece of work.
    completes: bool = True


# It is sent each step's acknowledgement.
Script = Generator[Step, bytes, None]


class Scene(NamedTuple):
    arena: Arena
    server: Server
    people: Sequence[Person]
    clients: Sequence[Client]

    def conversations(self) -> list[tuple[bytes, Client, Client]]:
        ids = (str(person.conversation_id).encode() for person in self.people[::2])
        return list(zip(ids, self.clients[::2], self.clients[1::2], strict=True))


Traffic = Callable[[Scene], Awaitable[list[Script]]]

TEXT = b"See you at the squat rack at six? I can bring chalk and tea."
CARDS = 20
_NUMBER = re.compile(rb'"number" ?: ?(\d+)')


def _new_id() -> bytes:
    return str(uuid4()).encode()


def _now() -> bytes:
    return datetime.now(UTC).isoformat().encode()


def _typing(chat: bytes, is_typing: bool) -> bytes:
    word = b"true" if is_typing else b"false"
    return b'["chat:typing",{"conversationId":"%s","typing":%s}]' % (chat, word)


def _message(chat: bytes) -> bytes:
    fields = chat, TEXT, _new_id()
    return b'["chat:send",{"conversationId":"%s","body":"%s","clientId":"%s"}]' % fields


def _receipt(chat: bytes, message: bytes) -> bytes:
    fields = chat, _NUMBER.findall(message)[0], _new_id()
    return b'["chat:read",{"conversationId":"%s","number":%s,"clientId":"%s"}]' % fields


async def real_chat(scene: Scene) -> list[Script]:
    """Typing on, a message, typing off, and the partner's receipt. Then the two swap."""

    def script(chat: bytes, writer: Client, reader: Client) -> Script:
        while True:
            yield Step(writer, _typing(chat, True), 1, completes=False)
            ack = yield Step(writer, _message(chat), 2, completes=False)
            yield Step(writer, _typing(chat, False), 1, completes=False)
            yield Step(reader, _receipt(chat, ack), 2)
            writer, reader = reader, writer

    return list(itertools.starmap(script, scene.conversations()))


async def typing(scene: Scene) -> list[Script]:
    def script(chat: bytes, writer: Client, _: Client) -> Script:
        for is_typing in itertools.cycle((True, False)):
            yield Step(writer, _typing(chat, is_typing), 1)

    return list(itertools.starmap(script, scene.conversations()))


async def messages(scene: Scene) -> list[Script]:
    def script(chat: bytes, writer: Client, _: Client) -> Script:
        while True:
            yield Step(writer, _message(chat), 2)

    return list(itertools.starmap(script, scene.conversations()))


async def swipes(scene: Scene) -> list[Script]:
    """One card a call, every other one a yes. Nobody says yes back."""
    secret = scene.arena.services.secret("deck")
    others = [person.login.user_id for person in scene.arena.people[len(scene.people) :]]
    table = "peer.swipes" if scene.server.startswith("Node") else "swipes"
    await scene.arena.sql(f"TRUNCATE {table}", server=scene.server)

    def script(person: Person, client: Client) -> Script:
        unseen = Random(person.login.id.int).sample(others, len(others))
        for start in range(0, len(unseen), CARDS):
            targets = unseen[start : start + CARDS]
            deal = Deal.new(secret, person.login.user_id, targets)
            for target, decision in zip(targets, itertools.cycle((b"yes", b"no"))):
                card = str(deal.card_id(target)).encode()
                yield Step(
                    client,
                    b'["deck:swipe",{"deckToken":"%s","clientId":"%s","items":[{"cardId":"%s",'
                    b'"decision":"%s","clientId":"%s"}]}]'
                    % (deal.token.encode(), _new_id(), card, decision, _new_id()),
                )

    return list(map(script, scene.people, scene.clients))


async def sets(scene: Scene) -> list[Script]:
    """As the client's outbox sends them: with an id, a time and a clientId."""
    workouts = await scene.arena.start_workouts(scene.server, scene.people)
    squat = await scene.arena.sql("SELECT id::text FROM exercises WHERE name = 'Back Squat'")

    def script(workout: str, client: Client) -> Script:
        while True:
            weight = 60 + secrets.randbelow(40)
            yield Step(
                client,
                b'["workout:log",{"workoutId":"%s","exerciseId":"%s","reps":5,"weightKg":%d,'
                b'"setId":"%s","completedAt":"%s","clientId":"%s"}]'
                % (workout.encode(), squat.encode(), weight, _new_id(), _now(), _new_id()),
            )

    return list(map(script, workouts, scene.clients))


async def ordinary_write(scene: Scene) -> list[Script]:
    """Starting the rest timer: a Python handler that locks, reads, updates and announces."""
    workouts = await scene.arena.start_workouts(scene.server, scene.people)

    def script(workout: str, client: Client) -> Script:
        call = b'["workout:rest",{"workoutId":"%s","durationS":90,"clientId":"%s"}]'
        while True:
            yield Step(client, call % (workout.encode(), _new_id()))

    return list(map(script, workouts, scene.clients))


async def ordinary_read(scene: Scene) -> list[Script]:
    """Opening a conversation in which both have written. Half of the phones have read it all."""

    def script(person: Person, client: Client) -> Script:
        chat = str(person.conversation_id).encode()
        ack = yield Step(client, _message(chat), 2, completes=False)
        yield Step(client, _receipt(chat, ack), 2, completes=False)
        while True:
            yield Step(client, b'["chat:get",{"conversationId":"%s"}]' % chat)

    return list(map(script, scene.people, scene.clients))


async def looking_back(scene: Scene) -> list[Script]:
    """A page of 50 messages, the list of workouts, and a report. Each has a workout of 20 sets."""
    workouts = await scene.arena.start_workouts(scene.server, scene.people)
    exercise = await scene.arena.sql("SELECT id::text FROM exercises WHERE name = 'Back Squat'")
    for person, client, workout in zip(scene.people, scene.clients, workouts, strict=True):
        for number in range(25):
            message = {"conversationId": str(person.conversation_id), "body": "x" * 60}
            await client.ask("chat:send", {**message, "clientId": str(uuid4())})
            if number < 20:
                done = {"workoutId": workout, "exerciseId": exercise, "reps": 5, "weightKg": 100}
                await client.ask("workout:log", {**done, "clientId": str(uuid4())})

    def script(person: Person, client: Client) -> Script:
        chat = str(person.conversation_id).encode()
        while True:
            yield Step(client, b'["chat:history",{"conversationId":"%s"}]' % chat)
            yield Step(client, b'["workout:list",{}]')
            yield Step(client, b'["report:get",{"metric":"volume"}]')

    return list(map(script, scene.people, scene.clients))
