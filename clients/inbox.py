"""The messages that a program has not read yet."""

import asyncio
from collections import deque

import msgspec

from bxsim.clients.errors import MessagesLost
from bxsim.protocol import fix
from bxsim.protocol.message import Message


class Reconnected(msgspec.Struct, frozen=True):
    """The client's own notice, among the messages, at the place where it logged in again.

    With `new_session` the stream starts over, and earlier orders, books and instrument ids are void.
    """

    cause: str
    new_session: bool

    def render(self) -> str:
        return f"Reconnected{' to a new session' * self.new_session} after: {self.cause}"


Received = Message | fix.Message | Reconnected


class Inbox:
    """Keeps the newest `limit` messages. The reader is told, once, how many older ones were dropped."""

    def __init__(self, limit: int | None) -> None:
        self._messages: deque[Received] = deque(maxlen=limit)
        self._lost = 0
        self._error: Exception | None = None
        self._changed = asyncio.Event()

    def put(self, message: Received) -> None:
        self._lost += len(self._messages) == self._messages.maxlen
        self._messages.append(message)
        self._changed.set()

    def end(self, error: Exception) -> None:
        self._error = error
        self._changed.set()

    async def get(self) -> Received:
        while True:
            self._report_loss()
            if self._messages:
                return self._messages.popleft()
            if self._error:
                raise self._error
            self._changed.clear()
            await self._changed.wait()

    def take(self) -> list[Received]:
        self._report_loss()
        messages = list(self._messages)
        self._messages.clear()
        return messages

    def _report_loss(self) -> None:
        lost, self._lost = self._lost, 0
        if lost:
            raise MessagesLost(lost)
