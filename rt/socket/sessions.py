"""All the sockets of this node, and what is done for them in bulk."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager

from handlers.accounts.logins import LOGIN_ENDED
from handlers.core.declare import signal
from handlers.core.fields import Empty
from handlers.presence.reporting import Presence
from rooms.background import every, in_background
from rooms.hub import CHECK_INTERVAL
from rooms.messages import Dismissal, Push
from rooms.names import user_room
from rooms.roster import Roster
from rt.dispatch.dispatcher import Dispatcher
from rt.socket.codecs import Codec
from rt.socket.engine import Flusher
from rt.socket.session import Session
from rt.socket.transport import Transport
from storage.accounts import activity, logins

SOCKETS_PER_QUERY = 5000
ACTIVITY_INTERVAL = 5 * 60

REPLACED = signal(
    "socket:replaced", Empty, "The user has too many sockets, and this is the oldest."
)


class Sessions:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher = dispatcher
        self.flusher = Flusher()
        self.open: set[Session] = set()
        self._services = dispatcher.services
        self.paced = self._services.settings.rate_limits
        self._roster = Roster(self._services.keys)
        self._presence = Presence(self._services.database, self._services.hub)
        # Sockets that have closed with calls still waiting.
        self._lingering: set[Session] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        loops = (
            every(1, self._tick),
            every(CHECK_INTERVAL, self.check_logins),
            every(ACTIVITY_INTERVAL, self.note_activity),
            self._roster.run(),
        )
        async with self._presence.running(), in_background(*loops):
            yield

    def add(self, transport: Transport, codec: Codec) -> Session:
        session = Session(self, transport, codec)
        self.open.add(session)
        return session

    async def admit(self, session: Session) -> None:
        """Counts a socket that has signed in, and dismisses its user's oldest if need be."""
        self._presence.add(session.user_id)
        most = self._services.settings.max_sockets_per_user
        if surplus := await self._roster.add(session, most):
            room = user_room(session.user_id)
            self._services.hub.publish([Dismissal(room, REPLACED.name, "{}", surplus)])
        if session.closed:
            self._roster.remove(session)

    def sign_out(self, session: Session) -> None:
        self._roster.remove(session)
        self._presence.remove(session.user_id)

    def remove(self, session: Session) -> None:
        self.open.discard(session)
        if session.is_busy:
            self._lingering.add(session)
        if session.signed_in:
            self.sign_out(session)

    def on_idle(self, session: Session) -> None:
        self._lingering.discard(session)

    async def check_logins(self) -> None:
        """Closes the sockets whose login has ended, in case the bus lost the word."""
        for sessions in self._signed_in():
            async with self._services.database.connection() as db:
                ended = await logins.ended_among(db, [session.login_id for session in sessions])
            for session in sessions if ended else ():
                if reason := ended.get(session.login_id):
                    session.dismiss(Push.of(LOGIN_ENDED.name, reason=reason))

    async def note_activity(self) -> None:
        for sessions in self._signed_in():
            async with self._services.database.connection() as db:
                await activity.note_active(db, [session.user_id for session in sessions])

    async def until_idle(self) -> None:
        """Returns once no call is waiting, also of sockets that have closed."""
        while self._lingering or any(session.is_busy for session in self.open):
            await asyncio.sleep(0.01)

    def _signed_in(self) -> Iterator[list[Session]]:
        sessions = [s for s in self.open | self._lingering if s.signed_in]
        for start in range(0, len(sessions), SOCKETS_PER_QUERY):
            yield sessions[start : start + SOCKETS_PER_QUERY]

    async def _tick(self) -> None:
        for session in list(self.open):
            session.tick()
