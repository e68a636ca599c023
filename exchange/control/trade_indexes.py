"""Indexes of a session's trade log, which catch up with it in slices when a call needs them."""

import asyncio
from collections.abc import Callable
from typing import Final, Generic, Protocol, TypeVar
from weakref import WeakKeyDictionary

from bxsim.exchange.control.calls import Call
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.storage.session import Session

SLICE: Final = 256  # crosses read between two turns of trading


class TradeIndex(Protocol):
    cursor: int  # the last cross that has been read

    def read(self, day: TradingDay, up_to: int) -> None: ...

    def take_out_busts(self, day: TradingDay) -> None:
        """It may move the cursor back."""


_Index = TypeVar("_Index", bound=TradeIndex)


class TradeIndexes(Generic[_Index]):
    """One index for each session, made when it is first asked for."""

    def __init__(self, make: Callable[[], _Index]) -> None:
        self._make = make
        self._of: WeakKeyDictionary[Session, _Index] = WeakKeyDictionary()

    async def caught_up(self, call: Call) -> tuple[Call, _Index]:
        """Trading goes on during a long catch-up, and the session may end, so the call is made afresh."""
        session, day = call.sequencer.session, call.day
        index = self._of.setdefault(session, self._make())
        last = day.publisher.trade_log.last_cross_id
        index.take_out_busts(day)
        while last - index.cursor > SLICE:
            index.read(day, index.cursor + SLICE)
            await asyncio.sleep(0)
            await call.sequencer.wait_for_advance()
            call = Call(call.server, call.path)
            if call.day is not day:
                return await self.caught_up(call)
            index.take_out_busts(day)
        index.read(day, last)
        index.take_out_busts(day)
        return call, index
