"""What every port is told: system events, the directory and trading actions."""

from collections.abc import Iterable
from typing import Final

from bxsim.exchange.gateways.codes import NS_PER_SECOND
from bxsim.exchange.gateways.venue import Instrument, Product, Venue
from bxsim.exchange.matching.terms import TradingState
from bxsim.protocol import otto, sqf, top
from bxsim.protocol.layout import packer
from bxsim.protocol.values import EventCode

_otto_event: Final = packer(otto.SystemEvent)
_sqf_event: Final = packer(sqf.SystemEvent)
_feed_event: Final = packer(top.SystemEvent)
_otto_directory: Final = packer(otto.InstrumentDirectory)
_sqf_directory: Final = packer(sqf.InstrumentDirectory)
_feed_directory: Final = packer(top.Directory)
_otto_action: Final = packer(otto.TradingAction)
_sqf_action: Final = packer(sqf.TradingAction)
_feed_action: Final = packer(top.TradingAction)

_MPV_CODES: Final = {"penny_all": b"E", "penny": b"P", "nickel": b"S"}
_UNUSED: Final = (b"0".ljust(12), 0, b"0", b"0", 0, b"0", b"0  ", b"0   ", b"0".ljust(16))  # from isin on
_STATE_CODES: Final = {
    TradingState.PRE_OPEN: b"I",
    TradingState.OPENING: b"O",
    TradingState.TRADING: b"T",
    TradingState.HALTED: b"H",
    TradingState.REOPENING: b"R",
    TradingState.CLOSED: b"X",
}
_RESUMED: Final = (TradingState.PRE_OPEN, TradingState.TRADING)


class Announcements:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def system_event(self, event_code: EventCode) -> None:
        venue, code = self._venue, event_code.encode()
        seconds, nanoseconds = divmod(venue.timestamp, NS_PER_SECOND)
        for login in venue.logins.values():
            login.otto.send(_otto_event(venue.timestamp, code))
            login.sqf.send(_sqf_event(seconds, nanoseconds, code, 9, 0))
            if event_code is EventCode.START_OF_SYSTEM_HOURS:
                login.sqf.send(_sqf_event(seconds, nanoseconds, EventCode.START_OF_QUOTING.encode(), 9, 0))
        self._to_feeds([_feed_event(0, venue.timestamp, code)])

    def directory(self, product: Product, instruments: Iterable[Instrument], tradable: bool) -> None:
        time = self._venue.timestamp
        seconds, nanoseconds = divmod(time, NS_PER_SECOND)
        closing_type = b"L" if product.config.late_close else b"N"
        mpv = _MPV_CODES[product.config.mpv]
        flag = b"Y" if tradable else b"N"
        for_otto, for_sqf, for_feeds = [], [], []
        for instrument in instruments:
            number, symbol = instrument.instrument_id, instrument.symbol
            root, right, expiration = symbol.root.encode(), symbol.right.encode(), symbol.expiration
            date = (expiration.year - 2000, expiration.month, expiration.day)
            strike = int(symbol.strike * 10_000)
            for_otto.append(
                _otto_directory(
                    time, product.product_id, product.underlying, number, *date, strike * 100, right,
                    closing_type, flag, b"N", instrument.contract_size, mpv, 0, root.ljust(5),
                )
            )  # fmt: skip
            for_sqf.append(
                _sqf_directory(
                    seconds, nanoseconds, number, root.ljust(8), sqf.pack_expiration(expiration), strike,
                    right, product.underlying, closing_type, flag, mpv, b" " * 16,
                )
            )  # fmt: skip
            for_feeds.append(
                _feed_directory(
                    0, time, number, root.ljust(6), *date, strike, right, product.underlying, closing_type,
                    flag, mpv, *_UNUSED,
                )
            )  # fmt: skip
        self._to_logins("S", for_otto, b"", for_sqf)
        self._to_feeds(for_feeds)

    def state_changed(self, product: Product, state: TradingState) -> None:
        was_halted = product.halted
        product.state = state
        product.halted = state is TradingState.HALTED or (was_halted and state not in _RESUMED)
        self.trading_action(product, list(product.instruments), was_halted)

    def trading_action(self, product: Product, series: list[int], was_halted: bool) -> None:
        """OTTO and SQF know only halted and trading, and their clients assume the latter."""
        state, time = product.state, self._venue.timestamp
        if state is None:
            return
        self._to_feeds([_feed_action(0, time, each, _STATE_CODES[state]) for each in series])
        resumed = was_halted and state in _RESUMED
        if resumed or state is TradingState.HALTED:
            code = b"T" if resumed else b"H"
            seconds, nanoseconds = divmod(time, NS_PER_SECOND)
            for_otto = [_otto_action(time, product.product_id, each, code) for each in series]
            for_sqf = [_sqf_action(seconds, nanoseconds, each, code) for each in series]
            self._to_logins("H", for_otto, b"H", for_sqf)

    def _to_logins(
        self, otto_letter: str, for_otto: list[bytes], sqf_letter: bytes, for_sqf: list[bytes]
    ) -> None:
        for login in self._venue.logins.values():
            if otto_letter in login.otto_subscription:
                login.otto.send_all(for_otto)
            if sqf_letter in login.sqf_subscription:
                login.sqf.send_all(for_sqf)

    def _to_feeds(self, packets: list[bytes]) -> None:
        self._venue.top.send_all(packets)
        self._venue.depth.send_all(packets)
