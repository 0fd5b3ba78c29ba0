"""The `spotter` command, with ways to go wrong on purpose.

SIGUSR1 makes it die between its next commit and publish. BREAK=gap_filling makes it skip gaps,
and BREAK=expulsion leaves watchers in a room when their access ends.
"""

import os
import signal

from handlers.core.call import Work
from rooms.hub import Hub
from rooms.room import Room
from rt.cli import main
from rt.socket import engine
from storage.room_log import Event

publish, receive = Hub.publish, Room.receive


def die_before_publishing(hub, messages):
    if any(isinstance(message, Event) for message in messages):
        os._exit(1)
    publish(hub, messages)


def skip_gaps(room, event):
    if room.seq is not None:
        room.seq = max(room.seq, event.seq - 1)
    receive(room, event)


async def expel_nobody(work, reason, **whom):
    pass


if __name__ == "__main__":
    # Few sockets here live for 25 s, and room:positions comes with a ping. Silence ends as ever.
    engine.PING_INTERVAL, engine.PING_TIMEOUT = 5, engine.PING_INTERVAL + engine.PING_TIMEOUT - 5
    signal.signal(signal.SIGUSR1, lambda *_: setattr(Hub, "publish", die_before_publishing))
    if os.environ.get("BREAK") == "gap_filling":
        Room.receive = skip_gaps
    if os.environ.get("BREAK") == "expulsion":
        Work.review_access = expel_nobody
    main()
