"""The seeded order flow: 60% passive orders, 30% cancels of live orders, 10% marketable orders."""

import random
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from benchmarks.book import Algorithm, BookSide

# Bids rest within 20 cents below $10 and offers within 20 above. No order can then be more than 19 cents
# through the best price: inside Order Price Protection and the default Acceptable Trade Range of 50 cents.
MIDDLE_CENTS = 1000
TICKS = 20

_PASSIVE, _CANCELS, _MARKETABLE = 0.6, 0.3, 0.1
_LARGEST_PASSIVE = 100
# For the book to keep its size, the marketable orders must take the orders that the cancels leave.
_LARGEST_MARKETABLE = _LARGEST_PASSIVE * (_PASSIVE - _CANCELS) / _MARKETABLE


@dataclass(frozen=True)
class Shape:
    operations: int
    resting: int  # over all classes
    seed: int
    classes: int = 1  # each has one series
    algorithm: Algorithm = Algorithm.PRICE_TIME


class Order(NamedTuple):
    id: int
    series: int
    buy: bool
    cents: int
    quantity: int


class Cancel(NamedTuple):
    id: int


class Totals(NamedTuple):
    traded: int  # contracts
    cents: int  # each traded contract's price, summed
    left: int  # contracts that rest at the end


@dataclass(frozen=True)
class Flow:
    opening_book: list[Order]  # sent before the clock starts
    operations: list[Order | Cancel]
    totals: Totals
    mean_resting: float


@cache
def generate(shape: Shape) -> Flow:
    trader = _Trader(shape)
    opening_book = [trader.passive() for _ in range(shape.resting)]
    operations = []
    resting = 0
    for _ in range(shape.operations):
        operations.append(trader.operation())
        resting += len(trader.live)
    return Flow(opening_book, operations, trader.totals(), resting / shape.operations)


def passive_orders(shape: Shape, count: int) -> list[Order]:
    trader = _Trader(shape)
    return [trader.passive() for _ in range(count)]


class _Trader:
    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._random = random.Random(shape.seed)
        self._sides = {
            (series, buy): BookSide(shape.algorithm)
            for series in range(shape.classes)
            for buy in (True, False)
        }
        self._last_id = 0
        self._positions: dict[int, int] = {}  # in `live`, by order id
        self.live: list[Order] = []
        self._traded = 0

    def totals(self) -> Totals:
        ticks = sum(
            -side.ticks_traded if buy else side.ticks_traded for (_, buy), side in self._sides.items()
        )
        left = sum(side.contracts for side in self._sides.values())
        return Totals(self._traded, self._traded * MIDDLE_CENTS + ticks, left)

    def operation(self) -> Order | Cancel:
        draw = self._random.random()
        if draw < _PASSIVE or not self.live:
            return self.passive()
        # A live order is the one to cancel, or shows a side that has something to trade against.
        target = self._random.choice(self.live)
        return self._cancel(target) if draw < _PASSIVE + _CANCELS else self._marketable(target)

    def passive(self) -> Order:
        series = self._random.randrange(self._shape.classes)
        buy = self._random.random() < 0.5
        level = self._random.randint(1, TICKS)
        cents = MIDDLE_CENTS - level if buy else MIDDLE_CENTS + level
        order = self._order(series, buy, cents, self._random.randint(1, _LARGEST_PASSIVE))
        self._sides[series, buy].add(order.id, level, order.quantity)
        self._positions[order.id] = len(self.live)
        self.live.append(order)
        return order

    def _cancel(self, order: Order) -> Cancel:
        self._sides[order.series, order.buy].remove(order.id, abs(order.cents - MIDDLE_CENTS))
        self._forget(order.id)
        return Cancel(order.id)

    def _marketable(self, contra: Order) -> Order:
        side = self._sides[contra.series, contra.buy]
        # Larger orders while the book is too full, and smaller while it is too thin, hold it at its size.
        pressure = min((len(self.live) / self._shape.resting) ** 8, 10)
        wanted = 1 + int(self._random.random() * _LARGEST_MARKETABLE * pressure)
        quantity = min(wanted, side.contracts)
        for finished in side.trade(quantity):
            self._forget(finished)
        self._traded += quantity
        cents = MIDDLE_CENTS - TICKS if contra.buy else MIDDLE_CENTS + TICKS
        return self._order(contra.series, not contra.buy, cents, quantity)

    def _order(self, series: int, buy: bool, cents: int, quantity: int) -> Order:
        self._last_id += 1
        return Order(self._last_id, series, buy, cents, quantity)

    def _forget(self, order_id: int) -> None:
        position = self._positions.pop(order_id)
        last = self.live.pop()
        if last.id != order_id:
            self.live[position] = last
            self._positions[last.id] = position
