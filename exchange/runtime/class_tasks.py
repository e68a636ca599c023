"""One asyncio task for each option class. A task drains its whole inbox each time it wakes."""

import asyncio
from collections.abc import Callable

import structlog

from bxsim.exchange.day.trading_day import TradingDay


class ClassTasks:
    """Calls `publish` after each round: once the classes that had work when it began have done it.

    It does not wait for all to be idle, which under two floods they would never be.
    """

    def __init__(self, day: TradingDay, publish: Callable[[], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._waking = day.venue.waking
        self._classes = day.classes
        self._publish = publish
        self._busy = 0
        self._left_in_round = 0
        self._alarms: list[asyncio.Future[None]] = [self._loop.create_future() for _ in day.classes]
        self._tasks = [
            self._loop.create_task(self._run(index), name=f"class {each.product.symbol}")
            for index, each in enumerate(day.classes)
        ]

    def wake(self) -> None:
        for product in self._waking:
            alarm = self._alarms[product.product_id - 1]
            if not alarm.done():
                alarm.set_result(None)
                self._busy += 1
        if not self._busy:
            self._publish()

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        self._waking, self._classes = [], []  # the tasks end only when the loop next runs

    async def _run(self, index: int) -> None:
        while True:
            await self._alarms[index]
            self._alarms[index] = self._loop.create_future()
            self._classes[index].drain()
            self._left_in_round = (self._left_in_round or self._busy) - 1
            self._busy -= 1
            if not self._left_in_round:
                try:
                    self._publish()
                except Exception:  # the task must outlive it, or its class would never answer again
                    structlog.get_logger().exception("internal error while publishing")
