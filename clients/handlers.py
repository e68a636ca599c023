"""Runs the calls of an `async def` handler."""

import asyncio
from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any


class HandlerQueue:
    """One at a time and in order, in a task apart from the reader's, so that a handler can await a reply."""

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._calls: deque[Coroutine[Any, Any, object]] = deque()
        self._task: asyncio.Task[None] | None = None

    def add(self, call: Coroutine[Any, Any, object]) -> None:
        self._calls.append(call)
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._run())

    async def finish(self, timeout: float) -> None:
        """Lets the calls that are left run, for so many seconds. A handler does not wait for itself."""
        if self._task and self._task is not asyncio.current_task():
            try:
                await asyncio.wait([self._task], timeout=timeout)
            finally:
                self._task.cancel()

    async def _run(self) -> None:
        try:
            while self._calls:
                await self._calls.popleft()
        except Exception as error:
            self._on_error(error)
        finally:
            while self._calls:
                self._calls.popleft().close()
