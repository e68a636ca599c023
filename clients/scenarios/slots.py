"""What may stand in each slot of a form."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from typing import Final, NamedTuple

from bxsim.clients.order_terms import CAPACITIES, POST_ONLY, ROUTINGS, SIDES, TIFS
from bxsim.clients.scenarios.default_venue import Listed, Tables, names_in
from bxsim.clients.scenarios.sentences import Slot, spelling
from bxsim.protocol import otto, sqf, top
from bxsim.protocol.symbols import OptionSymbol

MILLISECONDS: Final = {"ms": 1, "seconds": 1000, "minutes": 60_000, "hours": 3_600_000}
FLAGS: Final = {"yes": True, "true": True, "no": False, "false": False}
NAME: Final = re.compile(r"[A-Za-z0-9_.-]{1,16}")

_WHOLE: Final = re.compile(r"[0-9]{1,10}|[1-9][0-9]{0,2}(,[0-9]{3}){1,3}")
_DOLLARS: Final = re.compile(r"\$?([0-9]{1,5}(\.[0-9]{1,4})?|\.[0-9]{1,4}|[1-9][0-9]?,[0-9]{3}\.[0-9]{1,4})")
_TIME: Final = re.compile(r"[0-9]?[0-9]:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,3})?)?")


class QuoteSide(NamedTuple):
    size: int = 0
    price: Decimal = Decimal(0)

    def __str__(self) -> str:
        return f"{self.size}@{self.price}" if self.size else "none"


class Names:
    """What a scenario can name, in any letter case. `slots` reads each as it was declared."""

    def __init__(self, tables: Tables, listed: Listed | None, series: Mapping[str, str]) -> None:
        self.series = series
        self.orders: dict[str, str] = {}  # by the name in capitals, like the next
        self.participants = _by_capitals(names_in(tables, "participants"))
        self._named = {symbol: name for name, symbol in reversed(list(series.items()))}
        self._symbols = {name.upper(): symbol for name, symbol in series.items()}
        order = Slot("the id of an earlier order", lambda word: self.orders.get(word.upper()), self.orders)
        participant = _named("a participant", self.participants.values())
        self.slots = _SLOTS | {
            "ORDER": order,
            "OLD_ORDER": order,
            "PARTICIPANT": participant,
            "SENDER": order._replace(read=lambda word: order.read(word) or participant.read(word)),
            "LOGIN": _named("a login", names_in(tables, "logins")),
            "CLASS": _named("a class", listed or map(str.upper, names_in(tables, "classes"))),
            "MARKET": _named("an away market", names_in(tables, "away_markets")),
            "SERIES": Slot("an OCC symbol or a series' name", self._series, series),
        }

    def name_of(self, symbol: str) -> str:
        return self._named.get(symbol, symbol)

    def symbol_of(self, name: str) -> str:
        return self._symbols.get(name.upper(), name)

    def _series(self, word: str) -> str | None:
        with suppress(ValueError):
            return self.name_of(str(OptionSymbol.parse(self.symbol_of(word))))
        return None


def word_for(values: type[Enum], code: object) -> str:
    """A coded value as a scenario writes it."""
    with suppress(ValueError):
        return values(code).name.lower()
    return repr(code)


def _by_capitals(names: Iterable[str]) -> dict[str, str]:
    return {name.upper(): name for name in names}


def _named(noun: str, names: Iterable[str]) -> Slot:
    known = _by_capitals(names)
    some = ", ".join(list(known.values())[:8]) + ", ..." * (len(known) > 8)
    return Slot(f"{noun} ({some})", lambda word: known.get(word.upper()), list(known.values()))


def _one_of(words: Iterable[str], noun: str = "", **synonyms: str) -> Slot:
    known = {word: word for word in words}
    expected = noun or ", ".join(f'"{word}"' for word in known)
    return Slot(expected, lambda word: (known | synonyms).get(spelling(word)), known)


def _coded(noun: str, *tables: type[Enum]) -> Slot:
    words = list(dict.fromkeys(value.name.lower() for values in tables for value in values))
    return _one_of(words, noun and f"{noun} ({', '.join(words)})")


def _whole(most: int) -> Slot:
    def read(word: str) -> int | None:
        number = int(word.replace(",", "")) if _WHOLE.fullmatch(word) else most + 1
        return number if number <= most else None

    return Slot("a whole number" + f" up to {most:,}" * (most < 2**32 - 1), read)


def _dollars(word: str) -> Decimal | None:
    return Decimal(word.lstrip("$").replace(",", "")) if _DOLLARS.fullmatch(word) else None


def _quote_side(word: str) -> QuoteSide | None:
    if word.lower() == "none":
        return QuoteSide()
    written_size, _, written_price = word.partition("@")
    size, price = _NUMBER.read(written_size), _dollars(written_price)
    if not isinstance(size, int) or price is None:
        return None
    return QuoteSide(size, price) if size else QuoteSide()


def _time(word: str) -> dt.time | None:
    with suppress(ValueError):
        return dt.time.fromisoformat("0" * (word[1] == ":") + word) if _TIME.fullmatch(word) else None
    return None


def _date(word: str) -> dt.date | None:
    with suppress(ValueError):
        return dt.date.fromisoformat(word)
    return None


_NUMBER: Final = _whole(2**32 - 1)
_QUOTE_SIDE: Final = Slot('a size and a price such as 10@1.05, "none"', _quote_side)
_PRICE: Final = Slot("a price such as 1.05", _dollars)
_SLOTS: Final = {
    "ID": Slot("an id of up to 16 letters or digits", lambda word: word if NAME.fullmatch(word) else None),
    **dict.fromkeys(["QUANTITY", "MINIMUM", "COUNT", "PENDING", "DELAY", "IMBALANCE", "CROSS_ID"], _NUMBER),
    "INTERVAL": _whole(2**16 - 1),
    "PERCENT": _whole(2**16 - 1),
    "PRICE": _PRICE,
    "LIMIT": Slot(
        f'{_PRICE.expected}, "market"', lambda word: "market" if word.lower() == "market" else _dollars(word)
    ),
    "BID": _QUOTE_SIDE,
    "ASK": _QUOTE_SIDE,
    "SIDE": _one_of(SIDES, buys="buy", sells="sell"),
    "BOUGHT_OR_SOLD": _one_of(["bought", "sold"]),
    "CAPACITY": _one_of(CAPACITIES, "a capacity"),
    "TIF": _one_of([*TIFS, "opening_only"], "a time in force"),
    "ROUTING": _one_of(ROUTINGS),
    "POST_ONLY": _one_of(POST_ONLY, re_price="reprice"),
    "YES_OR_NO": Slot('"yes", "no"', lambda word: FLAGS.get(word.lower())),
    "UNIT": _one_of(
        [*MILLISECONDS, "days"], s="seconds", second="seconds", minute="minutes", hour="hours", day="days"
    ),
    "TIME": Slot("a time such as 16:00:00", _time),
    "DATE": Slot("a date such as 2027-01-04", _date),
    "PORT": _one_of(["otto", "sqf"]),
    "METHOD": _one_of(["get", "post", "put", "patch", "delete"], "GET, POST, PUT, PATCH, DELETE"),
    "PATH": Slot("a path such as /api/venue", lambda word: word if word.startswith("/") else None),
    "REJECT_REASON": _coded("a reject's reason", otto.RejectCode, sqf.Status),
    "CANCEL_REASON": _coded("a cancel's reason", otto.CancelReason),
    "PURGE_REASON": _coded("a purge's reason", sqf.PurgeReason),
    "LIQUIDITY": _one_of(
        (each.name.lower() for each in otto.Liquidity if each is not otto.Liquidity.EXPOSURE_RESPONDER),
        "a liquidity such as maker",
        exposure_responder="exposure_response",
    ),
    "SCOPE": _coded("", sqf.ReentryScope),
    "FIRMNESS": _coded("", top.QuoteCondition),
    "CONDITION": _coded("", top.TradeCondition),
    "STATE": _coded("a trading state", top.TradingState),
}
