"""The fields that the order port's reports and the drop copy's have in common."""

from functools import lru_cache
from typing import Final

from bxsim.exchange.config import AwayMarketConfig
from bxsim.exchange.gateways.instructions import Instructions
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.products import Instrument
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.terms import BUY, SELL, TimeInForce
from bxsim.protocol import soup
from bxsim.protocol.fix.encoding import decimal_text, field, timestamp
from bxsim.protocol.fix.fields import MARKET_CODES

SIDE_CODES: Final = {BUY: b"1", SELL: b"2"}
TIF_CODES: Final = {
    TimeInForce.DAY: b"0",
    TimeInForce.GTC: b"1",
    TimeInForce.OPENING_ONLY: b"2",
    TimeInForce.IOC: b"3",
    TimeInForce.FOK: b"4",
}

_HEADS: Final = [(length + 1).to_bytes(2) + soup.SEQUENCED for length in range(512)]
_SMALL_NUMBERS: Final = [b"%d" % number for number in range(4096)]
_OTHER_NAMES: Final = {
    "AMEX": b"A", "ARCA": b"N", "BZX": b"Z", "EMERALD": b"D", "NOM": b"Q", "PEARL": b"P", "SAPPHIRE": b"S",
}  # fmt: skip


def send(account: Account, body: bytes) -> None:
    length = len(body)
    account.outlet.send(_HEADS[length] + body if length < 512 else soup.packet(soup.SEQUENCED, body))


def digits(number: int) -> bytes:
    """For the reports' formats: mypyc compiles one only if it has nothing but `%b`."""
    return _SMALL_NUMBERS[number] if number < 4096 else str(number).encode()


def _price(cents: int) -> bytes:
    return decimal_text(cents, 2)


def _terms(terms: Instructions, cents: int) -> bytes:
    """54, 40, 44, 59, 47, 77 and 18. FIX has one letter for both kinds of broker-dealer."""
    return b"54=%b\x01%b59=%b\x0147=%b\x0177=%b\x01%b" % (
        SIDE_CODES[terms.side],
        b"40=1\x01" if terms.market else b"40=2\x0144=%b\x01" % price(cents),
        TIF_CODES[terms.tif],
        capacity(terms.capacity_code),
        b"O" if terms.position_effect_mask & 1 else b"C",
        b"18=f\x01" if terms.iso else b"",
    )


price: Final = lru_cache(maxsize=8192)(_price)
_shared_terms: Final = lru_cache(maxsize=8192)(_terms)


def terms_fields(ticket: Ticket) -> bytes:
    if not ticket.terms_fields:
        ticket.terms_fields = _shared_terms(ticket.instructions, ticket.price)
    return ticket.terms_fields


def capacity(letter: bytes) -> bytes:
    return b"B" if letter == b"K" else letter


class CommonFields:
    """Keeps those that depend on the session."""

    def __init__(self, venue: Venue, with_maturity_date: bool) -> None:
        self._venue = venue
        self._with_maturity_date = with_maturity_date
        self._series: dict[int, bytes] = {}
        self._markets = {each.name: field(30, market_code(each)) for each in venue.away_markets}
        self._timestamp = -1
        self._time = b""

    def series(self, instrument: Instrument) -> bytes:
        fields = self._series.get(instrument.instrument_id)
        if fields is None:
            symbol = instrument.symbol
            date = symbol.expiration.strftime("%Y%m%d").encode()
            fields = self._series[instrument.instrument_id] = (
                b"55=%b\x01167=OPT\x01%b200=%b\x01205=%b\x01201=%d\x01202=%b\x01"
                % (
                    symbol.root.encode(),
                    field(541, date) if self._with_maturity_date else b"",
                    date[:6],
                    date[6:],
                    symbol.right == "C",
                    decimal_text(instrument.terms.strike, 4),
                )
            )
        return fields

    def market(self, name: str) -> bytes:
        """LastMkt, if the market has a code."""
        return self._markets.get(name, b"")

    def time(self) -> bytes:
        """TransactTime, of the input that is being published."""
        venue = self._venue
        if venue.timestamp != self._timestamp:
            self._timestamp = venue.timestamp
            self._time = b"60=%b\x01" % timestamp(venue.midnight + venue.timestamp)
        return self._time


def market_code(market: AwayMarketConfig) -> bytes:
    """Empty if it has none."""
    name = market.name.upper().replace("-", "_")
    return (market.code or "").encode() or MARKET_CODES.get(name) or _OTHER_NAMES.get(name, b"")
