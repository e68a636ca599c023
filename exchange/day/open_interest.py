"""Open interest: a session's starting figures and its trades. Counted when asked, so trading pays nothing."""

from collections.abc import Mapping

from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.terms import BUY, SELL


class OpenInterest:
    def __init__(self, venue: Venue, trade_log: TradeLog, starting: Mapping[str, Mapping[str, int]]) -> None:
        self._venue = venue
        self._trade_log = trade_log
        self._starting = starting
        self.adjustments: list[tuple[int, str, str]] = []  # the last cross before each, its class and root
        self._start_again()

    def of(self, symbol: str) -> dict[str, int]:
        """A class's contracts by OCC symbol, for the series that have any."""
        if len(self._trade_log.busted) != self._busts:
            self._start_again()
        for last_cross_id, adjusted, root in self.adjustments[self._adjusted :]:
            self._count_to(last_cross_id)
            self._contracts[adjusted] = {
                root + series[-15:] if series[:-15] == adjusted else series: contracts
                for series, contracts in self._contracts[adjusted].items()
            }
            self._adjusted += 1
        self._count_to(self._trade_log.last_cross_id)
        return {series: contracts for series, contracts in self._contracts[symbol].items() if contracts}

    def adjust(self, symbol: str, root: str) -> None:
        """The positions in a class's standard series pass to the same series under `root`."""
        self.adjustments.append((self._trade_log.last_cross_id, symbol, root))

    def _start_again(self) -> None:
        self._contracts = {symbol: dict(figures) for symbol, figures in self._starting.items()}
        self._busts = len(self._trade_log.busted)
        self._counted = 0
        self._adjusted = 0

    def _count_to(self, last_cross_id: int) -> None:
        for cross_id in range(self._counted + 1, last_cross_id + 1):
            executions = self._trade_log.cross(cross_id)
            if executions and not executions[0].market and cross_id not in self._trade_log.busted:
                instrument = self._venue.all_instruments[executions[0].instrument_id - 1]
                contracts, series = self._contracts[instrument.product.symbol], instrument.name
                contracts[series] = max(contracts.get(series, 0) + _change(executions), 0)
        self._counted = last_cross_id


def _change(cross: list[Execution]) -> int:
    """A quote or a sweep says neither open nor close, so it does what the order that it meets does."""
    volume, closing, unmarked = 0, {BUY: 0, SELL: 0}, {BUY: 0, SELL: 0}
    for each in cross:
        volume += each.quantity if each.side == BUY else 0
        if not each.login:
            unmarked[each.side] += each.quantity
        elif not each.opens:
            closing[each.side] += each.quantity
    following = min(unmarked[BUY], closing[SELL]) + min(unmarked[SELL], closing[BUY])
    return volume - closing[BUY] - closing[SELL] - following
