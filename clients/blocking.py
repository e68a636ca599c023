"""Clients whose calls block, for the pytest plugin. They run on an event loop in another thread."""

import asyncio
import inspect
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Final

from bxsim.clients.client import Client
from bxsim.clients.inbox import Received

PATIENCE = 10.0  # seconds that a request may be pending while the clock stands still
_HANDLER_TURN: Final = 1.0  # seconds that the loop waits for a handler

Handler = Callable[[Received], object]


class Bridge:
    """`standstill` says where the manual clock stands."""

    def __init__(self, loop: asyncio.AbstractEventLoop, standstill: Callable[[], str]) -> None:
        self._loop = loop
        self._standstill = standstill
        self._local = threading.local()
        self._handlers = ThreadPoolExecutor(1, "bxsim handler", self._mark_handler_thread)
        self._last_handler: Future[None] | None = None
        self._loop_may_go_on = threading.Event()

    def close(self) -> None:
        self._handlers.shutdown(cancel_futures=True)

    def call(self, function: Callable[[], Any], client: object = None) -> Any:
        """Runs the function on the loop, and awaits what it returns if that can be awaited."""

        async def call() -> Any:
            result = function()
            return await result if inspect.isawaitable(result) else result

        async def is_pending() -> bool:
            return isinstance(client, Client) and any(each.pending for each in client._requests.all())

        future = asyncio.run_coroutine_threadsafe(call(), self._loop)
        if self._in_handler():  # the test goes on meanwhile, and may move the clock
            self._loop_may_go_on.set()
            return future.result()
        stood = ""
        while not wait([future], PATIENCE / 2).done:
            pending = asyncio.run_coroutine_threadsafe(is_pending(), self._loop).result()
            before, stood = stood, self._standstill() if pending else ""
            if stood and stood == before:
                future.cancel()
                raise TimeoutError(f"the request is pending until an away market answers, but {stood}")
        return future.result()

    def handler(self, handler: Handler) -> Handler:
        """Runs a handler in a thread, where its calls can block.

        The loop waits until the handler returns or makes a call, so it sees the state of its own message.
        """

        def run(message: Received) -> None:
            if inspect.iscoroutine(result := handler(message)):
                asyncio.run(result)

        async def finish(job: Future[None]) -> None:
            await asyncio.wrap_future(job)

        def on_message(message: Received) -> object:
            idle = self._last_handler is None or self._last_handler.done()
            go_on = threading.Event()
            if idle:
                self._loop_may_go_on = go_on
            job = self._last_handler = self._handlers.submit(run, message)
            if idle:
                job.add_done_callback(lambda _: go_on.set())
                go_on.wait(_HANDLER_TURN)
            return job.result() if job.done() else finish(job)

        return on_message

    def wait_for_handlers(self) -> None:
        if self._last_handler and not self._in_handler():
            wait([self._last_handler], PATIENCE)

    def _mark_handler_thread(self) -> None:
        self._local.handler = True

    def _in_handler(self) -> bool:
        return hasattr(self._local, "handler")


class Blocking:
    """Stands for a client: its attributes are read and set, and its methods run, on the loop."""

    _client: object
    _bridge: Bridge

    def __init__(self, client: object, bridge: Bridge) -> None:
        vars(self).update(_client=client, _bridge=bridge)

    def __getattr__(self, name: str) -> Any:
        client, bridge = self._client, self._bridge
        value = bridge.call(lambda: getattr(client, name))
        if not inspect.ismethod(value):
            return value

        def call(*arguments: object, **keywords: object) -> Any:
            result = bridge.call(lambda: value(*arguments, **keywords), client)
            if name == "sync":
                bridge.wait_for_handlers()
            return result

        return call

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "on_message":
            vars(self)[name] = value
            value = value and self._bridge.handler(value)
        self._bridge.call(lambda: setattr(self._client, name, value))

    def __delattr__(self, name: str) -> None:
        self._bridge.call(lambda: delattr(self._client, name))
