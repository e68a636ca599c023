"""One side of a FIX session with its numbers and sent messages in memory, over any number of connections."""

from collections import deque

from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID, ORDERS, Dialect
from bxsim.protocol.fix.encoding import Envelope
from bxsim.protocol.fix.events import Event, LoggedOn, LogonRequested, NumbersReset, ResendRequested, Send
from bxsim.protocol.fix.session import Session
from bxsim.protocol.fix.states import State


class Endpoint:
    """Acts on a Session's events, and passes them all on. After each call, write what `outgoing` gives."""

    def __init__(
        self,
        comp_id: str,
        peer: str = EXCHANGE_COMP_ID,
        dialect: Dialect = ORDERS,
        *,
        initiator: bool = True,
        next_expected: int = 1,
        next_outgoing: int = 1,
    ) -> None:
        self.next_outgoing = next_outgoing
        self._comp_id = comp_id
        self._peer = peer
        self._dialect = dialect
        self._initiator = initiator
        self._envelope = Envelope(comp_id, peer)
        self._session: Session | None = None
        self._next_expected = next_expected  # as the last connection left it
        self._bodies: dict[int, bytes] = {}
        self._written = 0  # the last number that went out, or was left for the peer to ask for
        self._writable = 0  # the last number that this connection may carry
        self._resends: deque[tuple[int, int]] = deque()
        self._joined = False  # this connection has the session's numbers

    @property
    def next_expected(self) -> int:
        return self._session.next_expected if self._session and self._joined else self._next_expected

    @property
    def logged_on(self) -> bool:
        return self._session is not None and self._session.state is State.ACTIVE

    def connect(self, now: float, *, heartbeat: int = 30, reset: bool = False, password: str = "") -> None:
        """Starts on a new connection. The keywords are for an initiator's Logon."""
        self.disconnected()
        self._session = Session(self._dialect, self._comp_id, now, self._initiator)
        if self._initiator:
            self._join()
            self._act(
                self._session.logon(self._peer, self._next_expected, now, heartbeat, reset, password), now
            )

    def disconnected(self) -> None:
        self._next_expected = self.next_expected
        self._session = None
        self._joined = False
        self._written = self._writable = 0
        self._resends.clear()

    def receive(self, data: bytes, now: float) -> list[Event]:
        return self._act(self._session.receive(data, now), now) if self._session else []

    def tick(self, now: float) -> list[Event]:
        return self._act(self._session.tick(now), now) if self._session else []

    def logout(self, now: float, text: str = "") -> list[Event]:
        return self._act(self._session.logout(now, text), now) if self._session else []

    def send(self, body: bytes) -> int:
        """Numbers and keeps a body. If there is no connection, the peer asks for it after the next logon."""
        number = self.next_outgoing
        self._bodies[number] = body
        self.next_outgoing += 1
        if self.logged_on:
            self._writable = number
        return number

    def outgoing(self, now: float, sending_time: bytes) -> bytes:
        """All that is ready to be written: first what was asked for again, and then what is new."""
        parts = []
        while self._resends:
            begin, end = self._resends.popleft()
            while begin <= end:
                stored = ((number, self._bodies.get(number, b"")) for number in range(begin, end + 1))
                data, begin = self._envelope.resend(stored, sending_time)
                parts.append(data)
        while self._written < self._writable:
            self._written += 1
            parts.append(self._envelope.frame(self._bodies[self._written], self._written, sending_time))
        if parts and self._session:
            self._session.written(now)
        return b"".join(parts)

    def _join(self) -> None:
        self._joined = True
        self._written = self._writable = self.next_outgoing - 1

    def _act(self, events: list[Event], now: float) -> list[Event]:
        assert self._session
        for event in events:  # the verdict on a Logon adds to them
            if isinstance(event, Send):
                self._writable = self.send(event.body)
            elif isinstance(event, ResendRequested):
                self._resends.append((event.begin, min(event.end, self._written)))
            elif isinstance(event, LoggedOn):
                self._writable = self.next_outgoing - 1
            elif isinstance(event, NumbersReset):
                self.next_outgoing = 1
                self._bodies.clear()
                self._resends.clear()
                self._join()
            elif isinstance(event, LogonRequested) and self._session.state is State.LOGON_RECEIVED:
                if event.comp_id == self._peer:
                    self._join()
                    events += self._session.accept(self._next_expected, now)
                else:
                    events += self._session.refuse(f"SenderCompID (49) {event.comp_id!a} is unknown")
        return events
