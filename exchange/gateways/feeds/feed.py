"""What both feeds send: system events, the directory and trading actions."""

from typing import Final

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be

from bxsim.exchange.gateways.codes import CENT_IN_P4, MAX_LONG, MPV_CODES, head_of, write_text
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.terms import TradingState
from bxsim.protocol import feed
from bxsim.protocol.layout import Message, packer
from bxsim.protocol.values import EventCode


def feed_head(layout: type[Message]) -> bytes:
    """Up to the timestamp. The tracking number is always 0."""
    return head_of(layout) + bytes(2)


_system_event: Final = packer(feed.SystemEvent)
_DIRECTORY: Final = feed_head(feed.Directory)
_TRADING_ACTION: Final = feed_head(feed.TradingAction)

# From isin on: a text field holds the digit 0, and a number is zero.
_UNUSED: Final = b"0".ljust(12) + bytes(2) + b"00" + bytes(2) + b"0" + b"0  " + b"0   " + b"0".ljust(16)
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
        last = product.underlying + product.closing_type + (b"Y" if tradable else b"N")
        last += MPV_CODES[product.config.mpv] + _UNUSED
        for each in instruments:
            out = self.begin(_DIRECTORY, each.instrument_id)
            write_text(out, each.root, 6)
            out.write(each.terms.year_month_day)
            write_u32_be(out, each.terms.strike)
            out.write(b"C" if each.terms.is_call else b"P")
            out.write(last)

    def trading_action(
        self, accounts: list[Account], product: Product, series: list[int], halted: bool | None
    ) -> None:
        assert product.state is not None
        code = _STATE_CODES[product.state]
        for each in series:
            self.begin(_TRADING_ACTION, each).write(code)

    def begin(self, head: bytes, series: int) -> BytesWriter:
        out = self.outlet.begin()
        write_head(out, head, self.venue.timestamp, series)
        return out


def write_head(out: BytesWriter, head: bytes, time: int, series: int) -> None:
    """The fields of an InstrumentMessage."""
    out.write(head)
    write_u64_be(out, time)
    write_u32_be(out, series)


def write_price_and_size(out: BytesWriter, short: bool, cents: int, size: int) -> None:
    if short:
        write_u16_be(out, cents)
        write_u16_be(out, size)
    else:
        write_u32_be(out, cents * CENT_IN_P4)
        write_u32_be(out, min(size, MAX_LONG))
