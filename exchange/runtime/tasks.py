"""One asyncio task for each option class. A task drains its whole inbox each time it wakes."""

import asyncio
from collections.abc import Callable

import structlog

from exchange.runtime.classes import OptionClass
from exchange.runtime.trading_day import TradingDay


class ClassTasks:
    """Calls `all_idle` when every class that had work has done it."""

    def __init__(self, day: TradingDay, all_idle: Callable[[], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._waking = day.venue.waking
        self._all_idle = all_idle
        self._busy = 0
        self._alarms: list[asyncio.Future[None]] = [self._loop.create_future() for _ in day.classes]
        self._tasks = [
            self._loop.create_task(self._run(index, each), name=f"class {each.product.symbol}")
            for index, each in enumerate(day.classes)
        ]

    def wake(self) -> None:
        for product in self._waking:
            alarm = self._alarms[product.product_id - 1]
            if not alarm.done():
                alarm.set_result(None)
                self._busy += 1
        if not self._busy:
            self._all_idle()

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()

    async def _run(self, index: int, option_class: OptionClass) -> None:
        while True:
            await self._alarms[index]
            self._alarms[index] = self._loop.create_future()
            option_class.drain()
            self._busy -= 1
            if not self._busy:
                try:
                    self._all_idle()
                except Exception:  # the task must outlive it, or its class would never answer again
                    structlog.get_logger().exception("internal error while publishing")
