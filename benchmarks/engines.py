"""Plays a flow on one matching engine: `python engines.py NAME [--audit]`, with JSON in and out.

It is run as a script by a build's interpreter, so it imports nothing from `benchmarks`.
"""

import gc
import json
import sys
from collections import deque
from collections.abc import Callable, Sequence
from importlib import import_module
from time import perf_counter
from typing import Any, Protocol

from bxsim.exchange.matching import commands, events
from bxsim.exchange.matching.engine import Engine
from bxsim.exchange.matching.settings import ClassSettings
from bxsim.exchange.matching.terms import BUY, SELL, CancelReason, Phase

Operation = tuple[int, bool, int, int]  # id, whether it buys, cents and quantity, which is 0 for a cancel

_NOW = 36_000 * 10**9  # 10:00
_TRADE_RANGE = ((0, 25), (500, 50), (2000, 100), (5000, 200))  # a venue's default


class Audit:
    def __init__(self) -> None:
        self.traded = self.cents = self.rejects = 0

    def trade(self, quantity: int, cents: int) -> None:
        self.traded += quantity
        self.cents += quantity * cents


class Book(Protocol):
    """With an audit it counts what it reports. Without one it drops it."""

    def play(self, operations: Sequence[Operation]) -> None: ...

    def left(self) -> int:
        """The contracts that rest."""


def _drop() -> Callable[[Any], None]:
    """The cheapest call that takes a result, as it runs no Python."""
    nowhere: deque[Any] = deque(maxlen=0)
    return nowhere.append


class Bxsim:
    def __init__(self, audit: Audit | None) -> None:
        self._audit = audit
        self._engine = Engine(ClassSettings(atr=_TRADE_RANGE))
        self._engine.handle(commands.ListSeries(calls=(1,)), _NOW)
        for phase in (Phase.PRE_OPEN, Phase.OPEN):
            self._engine.handle(commands.BeginPhase(phase), _NOW)

    def play(self, operations: Sequence[Operation]) -> None:
        handle, new, cancel = self._engine.handle, commands.NewOrder, commands.CancelOrder
        take = self._count if self._audit else _drop()
        for number, buy, cents, quantity in operations:
            if quantity:
                take(handle(new(number, 1, "LOAD", BUY if buy else SELL, cents, quantity), _NOW))
            else:
                take(handle(cancel(number), _NOW))

    def left(self) -> int:
        reported = self._engine.handle(commands.MassCancel(CancelReason.USER), _NOW)
        return sum(event.quantity for event in reported if isinstance(event, events.Cancelled))

    def _count(self, reported: list[events.Event]) -> None:
        assert self._audit is not None
        for event in reported:
            if isinstance(event, events.Traded):
                self._audit.trade(event.quantity, event.price)
            elif isinstance(event, events.Rejected):
                self._audit.rejects += 1


class Liquibook:
    def __init__(self, audit: Audit | None) -> None:
        self._liquibook = import_module("liquibook")
        self._book = self._liquibook.DepthOrderBook()
        self._orders: dict[int, Any] = {}
        if audit:
            self._listener = self._listener_for(audit)  # the book does not keep it alive
            self._book.set_order_listener(self._listener)

    def play(self, operations: Sequence[Operation]) -> None:
        add, cancel, new, orders = (
            self._book.add,
            self._book.cancel,
            self._liquibook.SimpleOrder,
            self._orders,
        )
        for number, buy, cents, quantity in operations:
            if quantity:
                order = orders[number] = new(buy, cents, quantity)
                add(order)
            else:
                cancel(orders[number])

    def left(self) -> int:
        return sum(
            each.open_qty() for side in (self._book.bids(), self._book.asks()) for each in side.values()
        )

    def _listener_for(self, audit: Audit) -> Any:
        def reject(*_: object) -> None:
            audit.rejects += 1

        callbacks = {
            "on_accept": lambda *_: None,
            "on_cancel": lambda *_: None,
            "on_fill": lambda _, incoming, resting, quantity, cents: audit.trade(quantity, cents),
            "on_reject": reject,
            "on_cancel_reject": reject,
        }
        return type("Listener", (self._liquibook.OrderListener,), callbacks)()


class Pyorderbook:
    """Prices are given in whole cents. It raises an exception where the others reject."""

    def __init__(self, audit: Audit | None) -> None:
        self._audit = audit
        self._pyorderbook = import_module("pyorderbook")
        self._book = self._pyorderbook.Book()
        self._orders: dict[int, Any] = {}

    def play(self, operations: Sequence[Operation]) -> None:
        match, cancel, new, orders = (
            self._book.match,
            self._book.cancel,
            self._pyorderbook.Order,
            self._orders,
        )
        bid, ask = self._pyorderbook.Side.BID, self._pyorderbook.Side.ASK
        take = self._count if self._audit else _drop()
        for number, buy, cents, quantity in operations:
            if quantity:
                order = orders[number] = new(bid if buy else ask, "C0", cents, quantity)
                take(match(order))
            else:
                cancel(orders[number])

    def left(self) -> int:
        return sum(order.quantity for order in self._book.order_map.values())

    def _count(self, blotter: Any) -> None:
        assert self._audit is not None
        for trade in blotter.trades:
            self._audit.trade(trade.fill_quantity, int(trade.fill_price))


_BOOKS: dict[str, Callable[[Audit | None], Book]] = {
    "bxsim": Bxsim,
    "liquibook": Liquibook,
    "pyorderbook": Pyorderbook,
}


def _main(name: str, audited: bool) -> None:
    opening_book, operations = ([tuple(each) for each in part] for part in json.load(sys.stdin))
    gc.disable()  # or each engine would be charged for walking the flow
    audit = Audit() if audited else None
    book = _BOOKS[name](audit)
    book.play(opening_book)
    began = perf_counter()
    book.play(operations)
    seconds = perf_counter() - began
    print(json.dumps({"left": book.left(), **(vars(audit) if audit else {"seconds": seconds})}))


if __name__ == "__main__":
    _main(sys.argv[1], "--audit" in sys.argv[2:])
