"""Each participant's positions, fills, and profit and loss, from this session's trades alone."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from heapq import merge
from itertools import groupby
from typing import Final

from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.products import Instrument
from bxsim.exchange.inspection.valuation import MULTIPLIER, mark
from bxsim.exchange.matching.terms import BUY
from bxsim.exchange.oversight.reports import Row
from bxsim.protocol.symbols import OptionSymbol

COLUMNS: Final = (
    "participant", "series", "bought", "sold", "position", "average_price", "mark",
    "realized", "unrealized", "total",
)  # fmt: skip
AMOUNTS: Final = COLUMNS[-3:]


class Position:
    """At average cost. Amounts are whole cents, with the multiplier in them."""

    __slots__ = ("bought", "cost", "realized", "sold")

    def __init__(self) -> None:
        self.bought = self.sold = 0
        self.cost = 0  # of the contracts that are open; negative for a short position
        self.realized = 0

    def add(self, side: int, quantity: int, price: int) -> None:
        held, each = self.bought - self.sold, side * price * MULTIPLIER
        closed = min(quantity, abs(held)) if held * side < 0 else 0
        if closed:  # what rounding leaves stays in the cost, so no cent is lost
            released = self.cost * closed // abs(held)
            self.cost -= released
            self.realized -= released + closed * each
        self.cost += (quantity - closed) * each
        if side == BUY:
            self.bought += quantity
        else:
            self.sold += quantity


class Positions:
    """It is brought up to date when asked, so trading does nothing for it."""

    def __init__(self) -> None:
        self._start_again()

    def read(self, day: TradingDay, up_to: int) -> None:
        trade_log, instruments = day.publisher.trade_log, day.venue.all_instruments
        self._adjust(day)
        while self.cursor < up_to:
            self.cursor += 1
            cross = trade_log.cross(self.cursor)
            for participant in {each.participant for each in cross}:
                self._cross_ids[participant].append(self.cursor)
            if self.cursor in trade_log.busted:
                self._busted.add(self.cursor)
            elif cross:
                instrument = instruments[cross[0].instrument_id - 1]
                self._last[instrument] = cross[0].price
                for each in cross:
                    self._held[each.participant][instrument].add(each.side, each.quantity, each.price)
            self._adjust(day)

    def take_out_busts(self, day: TradingDay) -> None:
        """An average cost depends on every trade before it, so the count begins again."""
        if any(each <= self.cursor for each in day.publisher.trade_log.busted - self._busted):
            self._start_again()

    def rows(
        self, day: TradingDay, participants: Collection[str], series: Instrument | None = None
    ) -> Iterator[Row]:
        """By participant and series. A position that has been closed keeps its row."""
        held, last = self._held, self._last  # a bust may replace these while the rows are taken
        for participant in sorted(participants):
            own = held[participant]
            chosen = dict(own) if series is None else {series: own[series]} if series in own else {}
            for instrument in sorted(chosen, key=lambda each: each.name):
                book = day.state_of(instrument.product).view(instrument.instrument_id)
                yield _row(participant, instrument, chosen[instrument], mark(book, last[instrument]))

    def fills(self, day: TradingDay, participants: Collection[str]) -> Iterator[Execution]:
        """Newest first, with those that were busted."""
        newest = merge(*(reversed(self._cross_ids[each]) for each in participants), reverse=True)
        for cross_id, _ in groupby(newest):
            cross = day.publisher.trade_log.cross(cross_id)
            yield from (each for each in reversed(cross) if each.participant in participants)

    def _start_again(self) -> None:
        self.cursor = 0  # the last cross that has been read
        self._held: defaultdict[str, defaultdict[Instrument, Position]] = defaultdict(
            lambda: defaultdict(Position)
        )
        self._cross_ids: defaultdict[str, array[int]] = defaultdict(lambda: array("I"))
        self._last: dict[Instrument, int] = {}
        self._busted: set[int] = set()
        self._adjusted = 0

    def _adjust(self, day: TradingDay) -> None:
        """A corporate action passes the positions in a class's standard series to the new root."""
        for last_cross_id, symbol, root in day.listing.open_interest.adjustments[self._adjusted :]:
            if last_cross_id > self.cursor:
                return
            self._adjusted += 1
            for old in [each for each in self._last if each.symbol.root == symbol]:
                terms = old.symbol
                new = day.venue.find_instrument(
                    OptionSymbol(root, terms.expiration, terms.strike, terms.right)
                )
                if new is not None:  # or else the series had been delisted
                    self._last[new] = self._last[old]
                    for own in self._held.values():
                        if old in own:
                            own[new] = own.pop(old)


def _row(participant: str, instrument: Instrument, position: Position, price: Decimal) -> Row:
    held = position.bought - position.sold
    unrealized = int(held * price * MULTIPLIER) - position.cost
    cells = (
        participant,
        instrument.name,
        position.bought,
        position.sold,
        held,
        _price(Decimal(position.cost) / (held * MULTIPLIER)) if held else None,
        _price(price),
        *(
            Decimal(each).scaleb(-2)
            for each in (position.realized, unrealized, position.realized + unrealized)
        ),
    )
    return dict(zip(COLUMNS, cells, strict=True))


def _price(cents: Decimal) -> Decimal:
    """In dollars, with two to four decimals."""
    return Decimal(f"{cents / 100:.4f}".removesuffix("0").removesuffix("0"))
