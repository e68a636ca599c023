"""Requests that wait for their replies."""

import asyncio
from collections import deque
from collections.abc import Hashable
from typing import Protocol


class Outgoing(Protocol):
    def encode(self) -> bytes: ...


class Request:
    """`key` is what the reply will be known by. A request with no message only waits."""

    def __init__(self, key: Hashable, message: Outgoing | None, *, barrier: bool = False) -> None:
        self.key = key
        self.message = message
        self.barrier = barrier  # the client's own: its reply is not passed on
        self.pending = False  # answered with Pending, so the final reply may take any time
        self.answered = asyncio.Event()  # with Pending too; or it is no longer waited for
        self.timer: asyncio.Timeout | None = None
        self.outcome: asyncio.Future[object] = asyncio.get_running_loop().create_future()

    def hold(self) -> None:
        self.pending = True
        self.answered.set()
        self.allow(None)

    def allow(self, seconds: float | None) -> None:
        if self.timer and not self.timer.expired():
            self.timer.reschedule(None if seconds is None else asyncio.get_running_loop().time() + seconds)


class Requests:
    """The unanswered requests, in the order sent. Those that share a key are answered in that order."""

    def __init__(self) -> None:
        self._by_key: dict[Hashable, deque[Request]] = {}
        self._sent: dict[Request, None] = {}

    def all(self) -> list[Request]:
        return list(self._sent)

    def add(self, request: Request) -> None:
        self._by_key.setdefault(request.key, deque()).append(request)
        self._sent[request] = None

    def find(self, key: Hashable) -> Request | None:
        waiting = self._by_key.get(key)
        return waiting[0] if waiting else None

    def find_all(self, key: Hashable) -> list[Request]:
        return list(self._by_key.get(key, ()))

    def remove(self, request: Request) -> None:
        if request in self._sent:
            del self._sent[request]
            request.answered.set()
            self._by_key[request.key].remove(request)
            if not self._by_key[request.key]:
                del self._by_key[request.key]

    def settle(self, key: Hashable, outcome: object) -> Request | None:
        """Gives the oldest request with this key its result, or the exception to raise."""
        if request := self.find(key):
            self.remove(request)
            if not request.outcome.done():
                request.outcome.set_result(outcome)
        return request

    def fail(self, error: Exception) -> None:
        for request in self.all():
            self.settle(request.key, error)
