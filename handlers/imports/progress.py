"""Telling the user's sockets how far an import has come."""

import time
from typing import Literal
from uuid import UUID, uuid4

from handlers.core.declare import signal
from handlers.core.services import Services
from rooms.names import user_room
from storage.records import Record, to_json
from storage.room_log import Signal

Stage = Literal["waiting", "reading", "saving", "done", "failed"]

_INTERVAL = 0.25


class Progress(Record):
    import_id: UUID
    stage: Stage
    # Of the whole import. It never goes down.
    percent: int


PROGRESS = signal("import:progress", Progress, "How far one of the user's imports has come.")


class Reporter:
    """Publishes at once, where a call's signals would wait for its commit."""

    def __init__(self, services: Services, user_id: UUID) -> None:
        self.import_id = uuid4()
        self._hub = services.hub
        self._room = user_room(user_id)
        self._stage: Stage | None = None
        self._percent = 0
        self._quiet_until = 0.0

    def report(self, stage: Stage, percent: float = 0) -> None:
        if stage == self._stage and time.monotonic() < self._quiet_until:
            return
        self._stage, self._quiet_until = stage, time.monotonic() + _INTERVAL
        self._percent = max(self._percent, int(percent))
        progress = Progress(self.import_id, stage, self._percent)
        self._hub.publish([Signal(self._room, PROGRESS.name, to_json(progress))])
