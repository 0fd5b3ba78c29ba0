"""What strangers can send must end in an answer or a refusal, never in another exception.

HYPOTHESIS_PROFILE=long runs these, and the importer's, with many more examples.
"""

import asyncio
import base64
import json
from contextlib import suppress
from random import Random
from types import SimpleNamespace
from uuid import UUID

import aiohttp
import msgpack
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from handlers.accounts import dpop
from handlers.registry import OPERATIONS
from rt.demo.key import Key
from rt.dispatch.requests import Request, find_operation
from rt.socket.codecs import CONNECT_ERROR, JSON, MSGPACK, MalformedPacket
from storage.errors import Refusal
from storage.records import to_json
from tests.support.chat import new_tenant
from tests.support.payloads import Payloads, Things, fields_of
from tests.support.world import new_id

# All that checking a payload needs of a node.
SERVICES = SimpleNamespace(secret=lambda purpose: bytes(32))
TRICKY = [
    "",
    " ",
    "\0",
    "\ud83d",
    "2024-02-30",
    "0001-01-01T00:00:00+23:59",
    "9999-12-31",
    new_id(),
]
scalars = st.one_of(
    st.none(), st.booleans(), st.integers(-(2**63), 2**63), st.floats(), st.text(max_size=20),
    st.sampled_from(TRICKY),
)  # fmt: skip
values = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3)
    ),
    max_leaves=6,
)


words = st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=20)
NOBODY = [fields_of(new_id(), "nobody", "nobody@example.com")]


def make_call(seed, things, people, text, changes):
    """A valid call about things that exist, which one time in six gets those changes."""
    rng = Random(ascii((seed, text, changes)))  # Hypothesis often repeats a seed.
    operation = OPERATIONS[rng.choice(sorted(OPERATIONS))]
    payload = Payloads(rng, things, people, lambda field: text, fullness=0.8).make(operation)
    fields = [*operation.payload.__struct_encode_fields__, "other"]
    if rng.random() < 1 / 6:
        payload |= {rng.choice(fields): value for value in changes}
    return [operation.name, payload]


seeds = st.integers(0, 2**32)
changes = st.lists(values, min_size=1, max_size=2)
calls = st.builds(make_call, seeds, st.just(Things()), st.just(NOBODY), words, changes)


def test_most_made_up_calls_get_past_validation_with_values():
    reached = []

    @settings(max_examples=500)
    @given(calls)
    def check(call):
        reached.append(False)
        with suppress(Refusal):
            Request(SERVICES, UUID(int=1), find_operation(call[0]), call[1])
            reached[-1] = bool(call[1])

    check()
    assert sum(reached) > len(reached) / 2


@st.composite
def damaged(draw, intact):
    data = bytearray(draw(intact))
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 3))] = draw(st.binary(max_size=3))
    return bytes(data)


def as_msgpack(call):
    packet = {"type": 2, "data": call, "id": 1, "nsp": "/"}
    return msgpack.packb(packet, unicode_errors="surrogatepass")


json_packets = damaged(calls.map(lambda call: b"21" + json.dumps(call).encode()))
msgpack_packets = damaged(calls.map(as_msgpack))


@given(st.tuples(st.just(JSON), json_packets) | st.tuples(st.just(MSGPACK), msgpack_packets))
def test_any_packet_is_understood_or_refused_in_words_that_can_be_sent(case):
    codec, message = case
    with suppress(MalformedPacket):
        packet = codec.decode(message)
        try:
            match packet.data:
                case Refusal() as refusal:
                    raise refusal
                case [str(name), payload]:
                    Request(SERVICES, UUID(int=1), find_operation(name), payload)
        except Refusal as refusal:
            assert refusal.code != "internal"
            assert codec.encode(
                CONNECT_ERROR, to_json(refusal.error), packet.ack_id, packet.namespace
            )


KEY = Key()
HEADER = {"typ": "dpop+jwt", "alg": "ES256", "jwk": KEY.jwk}
CLAIMS = {"jti": "1", "htm": "GET", "htu": "http://spotter.example/", "iat": 0, "ath": "a"}


def changed(good):
    return st.dictionaries(st.sampled_from(sorted(good)), values, max_size=2).map(good.__or__)


@st.composite
def proofs(draw):
    jwk = draw(changed({**KEY.jwk, "n": "AQAB", "e": "AQAB"}))
    more = {"jwk": jwk, "alg": draw(st.sampled_from(dpop.ALGORITHMS))}
    header = draw(st.just(HEADER) | changed({**HEADER, **more, "crit": [], "b64": True, "kid": ""}))
    parts = [json.dumps(part).encode() for part in (header, draw(changed(CLAIMS)))]
    signed = b".".join(base64.urlsafe_b64encode(part).rstrip(b"=") for part in parts)
    signature = dpop.jwt.get_algorithm_by_name("ES256").sign(signed, KEY.private)
    return signed + b"." + base64.urlsafe_b64encode(signature).rstrip(b"=")


@given(proofs() | damaged(proofs()))
def test_a_stale_or_damaged_proof_is_always_a_bad_proof(proof):
    request = dpop.ProofRequest([proof.decode(errors="surrogateescape")], "GET", "/")
    with suppress(dpop._BadProof):
        dpop._check(request, ["http://spotter.example"], "token")
        raise AssertionError("accepted")


async def test_a_live_node_answers_any_call_and_survives_any_frame(world):
    tenant, user = await new_tenant(world)
    partner, loop, things = await world.user(tenant=tenant), asyncio.get_running_loop(), Things()
    people = [fields_of(partner.id, partner.username, partner.email)]
    things.add({"conversationId": await world.match(user, partner)})
    for name, payload in (("workout:start", {}), ("exercise:search", {"query": "squat"})):
        things.learn(OPERATIONS[name], await user.call(name, **payload))

    async def send(call, frames):
        answer = await asyncio.wait_for(await user.socket.emit(*call), 20)
        assert answer["ok"] or answer["error"]["code"] not in ("internal", "unavailable"), call
        if answer["ok"]:
            things.learn(OPERATIONS[call[0]], answer["data"])
        for path, frame in zip(("socket.io", "socket.io-msgpack"), frames, strict=True):
            url = f"{user.url}/{path}/?EIO=4&transport=websocket"
            async with world.http.ws_connect(url) as websocket:
                kind = aiohttp.WSMsgType.BINARY if "msgpack" in path else aiohttp.WSMsgType.TEXT
                await websocket.send_frame(frame, kind)

    @settings(suppress_health_check=list(HealthCheck))
    @given(seeds, words, changes, st.tuples(json_packets.map(b"4".__add__), msgpack_packets))
    def check(seed, text, changes, frames):
        call = make_call(seed, things, people, text, changes)
        asyncio.run_coroutine_threadsafe(send(call, frames), loop).result()

    await asyncio.to_thread(check)
    assert await user.call("chat:list")
