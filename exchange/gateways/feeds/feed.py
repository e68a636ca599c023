"""What both feeds send: system events, the directory and trading actions."""

from typing import Final

from bxsim.exchange.gateways.codes import MPV_CODES
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.venue import Account, Instrument, Product, Venue
from bxsim.exchange.matching.terms import TradingState
from bxsim.protocol import feed
from bxsim.protocol.layout import packer
from bxsim.protocol.values import EventCode

_system_event: Final = packer(feed.SystemEvent)
_directory: Final = packer(feed.Directory)
_trading_action: Final = packer(feed.TradingAction)

_UNUSED: Final = (b"0".ljust(12), 0, b"0", b"0", 0, b"0", b"0  ", b"0   ", b"0".ljust(16))  # from isin on
_STATE_CODES: Final = {
    TradingState.PRE_OPEN: b"I",
    TradingState.OPENING: b"O",
    TradingState.TRADING: b"T",
    TradingState.HALTED: b"H",
    TradingState.REOPENING: b"R",
    TradingState.CLOSED: b"X",
}


class Feed(Gateway):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self.outlet = venue.open_outlet(name)

    def system_event(self, accounts: list[Account], code: EventCode) -> None:
        self.outlet.send(_system_event(0, self.venue.timestamp, code.encode()))

    def directory(
        self, accounts: list[Account], product: Product, instruments: list[Instrument], tradable: bool
    ) -> None:
        time, flag, mpv = self.venue.timestamp, b"Y" if tradable else b"N", MPV_CODES[product.config.mpv]
        for instrument in instruments:
            symbol, date = instrument.symbol, instrument.symbol.expiration
            self.outlet.send(
                _directory(
                    0, time, instrument.instrument_id, symbol.root.encode().ljust(6), date.year - 2000,
                    date.month, date.day, instrument.strike, symbol.right.encode(), product.underlying,
                    product.closing_type, flag, mpv, *_UNUSED,
                )
            )  # fmt: skip

    def trading_action(
        self, accounts: list[Account], product: Product, series: list[int], halted: bool | None
    ) -> None:
        assert product.state is not None
        time, code = self.venue.timestamp, _STATE_CODES[product.state]
        self.outlet.send_all([_trading_action(0, time, each, code) for each in series])
