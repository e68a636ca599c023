"""The series of one session, by OCC symbol and by instrument id."""

import difflib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec

from bxsim.clients.errors import UnknownSeries
from bxsim.protocol import cti, feed, otto, sqf
from bxsim.protocol.symbols import OptionSymbol

_SUGGESTIONS = 4


class Series(msgspec.Struct):
    """`mpv` and `trading_state` are wire codes; the state is empty until a trading action gives one."""

    symbol: str
    instrument_id: int
    underlying: str
    expiration: date
    strike: Decimal
    right: str
    mpv: str
    tradable: bool
    trading_state: str = ""


class Directory:
    """`directory[symbol]` is a Series, or raises UnknownSeries. Iterating gives every Series."""

    def __init__(self) -> None:
        self._by_symbol: dict[str, Series] = {}
        self._by_id: dict[int, Series] = {}

    def __iter__(self) -> Iterator[Series]:
        return iter(list(self._by_symbol.values()))

    def __len__(self) -> int:
        return len(self._by_symbol)

    def __contains__(self, symbol: str) -> bool:
        try:
            return str(OptionSymbol.parse(symbol)) in self._by_symbol
        except ValueError:
            return False

    def __getitem__(self, symbol: str) -> Series:
        if series := self._by_symbol.get(symbol):
            return series
        try:
            wanted = OptionSymbol.parse(symbol)
        except ValueError as error:
            raise UnknownSeries(str(error), self._spelled_like(symbol)) from None
        if series := self._by_symbol.get(str(wanted)):
            return series
        raise UnknownSeries(f"{wanted} is not listed", self._nearest(wanted))

    def by_id(self, instrument_id: int) -> Series:
        if series := self._by_id.get(instrument_id):
            return series
        raise UnknownSeries(f"no series has instrument id {instrument_id} in this session", [])

    def in_class(self, underlying: str) -> list[Series]:
        """By the underlying's symbol, or by a root that differs from it."""
        name = underlying.upper()
        if found := [series for series in self if name in (series.underlying, series.symbol[:-15])]:
            return found
        classes = sorted({series.underlying for series in self})
        near = difflib.get_close_matches(underlying.upper(), classes, _SUGGESTIONS, cutoff=0)
        raise UnknownSeries(f"no class {underlying} is listed", near)

    def _nearest(self, wanted: OptionSymbol) -> list[str]:
        def distance(series: Series) -> tuple[int, bool, Decimal]:
            days = abs((series.expiration - wanted.expiration).days)
            return days, series.right != wanted.right, abs(series.strike - wanted.strike)

        chain = sorted((s for s in self if s.tradable and s.symbol[:-15] == wanted.root), key=distance)
        return [series.symbol for series in chain[:_SUGGESTIONS]] or self._spelled_like(str(wanted))

    def _spelled_like(self, text: str) -> list[str]:
        symbols = [series.symbol for series in self if series.tradable]
        return difflib.get_close_matches(text.upper(), symbols, _SUGGESTIONS, cutoff=0)

    def clear(self) -> None:
        self._by_symbol.clear()
        self._by_id.clear()

    def apply(self, message: object) -> None:
        """Takes any protocol's directory and trading action messages, and ignores the rest."""
        match message:
            case otto.InstrumentDirectory():
                self._list(message, message.product_name, _expiration(message))
            case feed.Directory():
                self._list(message, message.underlying_symbol, _expiration(message))
            case sqf.InstrumentDirectory():
                self._list(message, message.underlying, sqf.unpack_expiration(message.expiration))
            case cti.Directory():
                self._list(message, message.underlying_symbol, cti.unpack_expiration(message.expiration))
            case otto.TradingAction() | sqf.TradingAction() | feed.TradingAction():
                if series := self._by_id.get(message.instrument_id):
                    series.trading_state = message.trading_state
            case cti.TradingAction():
                if series := self._by_id.get(message.option_id):
                    series.trading_state = message.trading_state

    def _list(
        self,
        entry: otto.InstrumentDirectory | feed.Directory | sqf.InstrumentDirectory | cti.Directory,
        underlying: str,
        expiration: date,
    ) -> None:
        tradable = entry.tradable == "Y"
        if isinstance(entry, cti.Directory):
            instrument_id, right = entry.option_id, entry.option_kind
        else:
            instrument_id, right = entry.instrument_id, entry.option_type
        if known := self._by_id.get(instrument_id):
            known.tradable, known.mpv = tradable, entry.mpv
            return
        strike = entry.strike_price
        option = OptionSymbol(entry.security_symbol, expiration, strike, "C" if right == "C" else "P")
        series = Series(
            str(option),
            instrument_id,
            underlying,
            expiration,
            strike,
            option.right,
            entry.mpv,
            tradable,
        )
        self._by_symbol[series.symbol] = self._by_id[series.instrument_id] = series


def _expiration(entry: otto.InstrumentDirectory | feed.Directory) -> date:
    return date(2000 + entry.expir_year, entry.expir_month, entry.expir_day)
