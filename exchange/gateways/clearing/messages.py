"""The messages about a trade."""

from typing import Final

from bxsim.exchange.gateways.clearing.details import Clearing
from bxsim.exchange.gateways.clearing.trades import TradeSide
from bxsim.exchange.gateways.codes import CENT_IN_P4, CENT_IN_P6, NS_PER_SECOND, SIDE_CODES
from bxsim.exchange.gateways.executions import Execution, Origin
from bxsim.exchange.gateways.fix.bodies import market_code
from bxsim.exchange.gateways.fix.gateway import FIX
from bxsim.exchange.gateways.products import Instrument
from bxsim.exchange.gateways.venue import Venue
from bxsim.protocol import cti
from bxsim.protocol.fix.parsing import parse
from bxsim.protocol.layout import packer

VERSION: Final = 20  # as the specification prints it, in all but the system event

_trade: Final = packer(cti.Trade)
_cancel: Final = packer(cti.CancelTrade)
_UNKNOWN: Final = Origin(0, 0, b" ")  # of a trade from before the session had a login with CTI
# Where FIX's SecurityExchange (207) has another letter for a market.
_ORIGIN_MARKETS: Final = {b"": b"T", b"1": b"A", b"7": b"M", b"C": b"W", b"W": b"C", b"Y": b"I"}


def series_fields(instrument: Instrument) -> tuple[bytes, int, int, bytes]:
    symbol = instrument.symbol
    expiration = cti.pack_expiration(symbol.expiration)
    return symbol.root.encode().ljust(5), expiration, instrument.terms.strike, symbol.right.encode()


class TradeMessages:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        codes = {each.name: market_code(each) for each in venue.away_markets}
        self._markets = {name: code for name, code in codes.items() if len(code) == 1}

    def trade(self, side: TradeSide, own: Clearing, transaction_type: bytes) -> bytes:
        execution, contra = side.own, Clearing(self._venue, side.contra)
        instrument = self._venue.all_instruments[execution.instrument_id - 1]
        origin = execution.origin or _UNKNOWN
        echoed = parse(execution.echo) if execution.echo else {}  # a FIX order's accounts, in full
        away_maker = execution.capacity == b"O"
        return _trade(
            *_head(execution.time, instrument),
            0 if instrument.product.config.mpv == "nickel" else cti.PENNY_PROGRAM,
            transaction_type, execution.liquidity, side.trade_id, 0, execution.cross_id, execution.match_id,
            origin.auction_id, b"O" if execution.liquidity == cti.Liquidity.OPENING else b" ", 0, 0, 0,
            b"A", self._markets.get(execution.market, b" "), SIDE_CODES[execution.side],
            execution.price * CENT_IN_P6, side.contracts, b"Y", 0, 0, b" " * 8,
            # This side's clearing.
            own.occ_number, own.give_up_number, own.exchange_number, own.house, own.suffix, own.capacity,
            echoed.get(440, own.multi_account).ljust(5), b" " * 4, 0,
            _ORIGIN_MARKETS.get(origin.market, origin.market) if away_maker else b" ",
            echoed.get(1, own.account).ljust(32), 0, b" " * 5, 0, b" " * 4, b" " * 6,
            # The other side's.
            contra.occ_number, contra.give_up_number, contra.exchange_number, contra.house, contra.capacity,
            0, 0, 0, b" " * 5, b" " * 8,
            # The order, quote or sweep.
            own.participant.encode().ljust(4), origin.date, execution.cl_ord_id.ljust(30),
            *_quote_and_sweep_ids(execution),
            (b"O" if execution.opens else b"C") if execution.login else b" ", b" " * 10, b" ", b" ",
            execution.supplementary_id.ljust(15), origin.indicators if transaction_type == b"X" else 0,
            _origin_type(execution), origin.size, origin.price * CENT_IN_P4, origin.tif, b" " * 8,
        )  # fmt: skip

    def cancel(self, side: TradeSide) -> bytes:
        execution = side.own
        return _cancel(
            *_head(self._venue.timestamp, self._venue.all_instruments[execution.instrument_id - 1]),
            side.trade_id, 0, execution.cross_id, SIDE_CODES[execution.side], execution.match_id,
        )  # fmt: skip


def _head(time: int, instrument: Instrument) -> tuple[object, ...]:
    return (
        *divmod(time, NS_PER_SECOND), VERSION, b"S", instrument.instrument_id, instrument.product.underlying,
        *series_fields(instrument),
    )  # fmt: skip


def _origin_type(execution: Execution) -> bytes:
    if execution.login:
        return b"O" if execution.port == FIX.name else b"T"
    return b"W" if execution.order_id else b"Q"


def _quote_and_sweep_ids(execution: Execution) -> tuple[int, int]:
    own_id = cti.NO_ID if execution.quote_id is None else execution.quote_id
    return (cti.NO_ID, own_id) if execution.order_id else (own_id, cti.NO_ID)
