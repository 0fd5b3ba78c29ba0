import json
from uuid import uuid4

from hypothesis import given
from hypothesis import strategies as st

from rooms.room import Room, Subscription
from storage.room_log import Event


class Recorder:
    def __init__(self):
        self.user_id = uuid4()
        self.pushes = []

    def push(self, push):
        self.pushes.append(push)


@given(st.permutations([*range(1, 13), *range(1, 13)]), st.integers(0, 12))
def test_any_arrival_order_comes_out_in_order_and_once(arrivals, snapshot):
    room = Room("workout:1", expel=None)
    room.learn_position(0)
    early, late = Recorder(), Recorder()
    for listener, seq in ((early, 0), (late, snapshot)):
        subscription = room.subscriptions[listener] = Subscription(room, listener)
        subscription.seq, subscription.live = seq, True

    for seq in arrivals:
        room.receive(Event(room.name, seq, "test:event", "{}"))

    assert [json.loads(push.data)["seq"] for push in early.pushes] == list(range(1, 13))
    assert late.pushes == early.pushes[snapshot:]  # The same objects: encoded once.
    assert not room.has_gap
