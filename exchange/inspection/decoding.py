"""A journal's inputs and a stream's packets as entries that can be filtered and printed."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from bxsim.exchange.day import inputs
from bxsim.exchange.day.start import CarriedOrder
from bxsim.exchange.day.times import time_text
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.storage.folder import journal_path
from bxsim.exchange.storage.journal import JournalReader, Record
from bxsim.exchange.storage.replay import Progress, steps, stretches
from bxsim.protocol import fix
from bxsim.protocol.fields import DecodeError
from bxsim.protocol.fix.parsing import integer, scaled
from bxsim.protocol.message import Message
from bxsim.protocol.symbols import OptionSymbol

_ORDER_FIELDS = ("order_id", "cl_ord_id", "orig_cl_ord_id")
_RIGHTS = {"0": "P", "1": "C"}


class SessionStart(msgspec.Struct):
    session: str
    date: str
    format: int


class Unreadable(msgspec.Struct):
    error: str
    hex: str


@dataclass
class Entry:
    content: msgspec.Struct  # a message, an input, or a word about the file
    number: int | None = None  # of the input in its journal, or of the message in its stream
    time: int | None = None
    login: str = ""
    port: str = ""
    series: tuple[str, ...] = ()  # the OCC symbols of its instrument ids, where they are known
    order_id: int = 0  # that the exchange gave a request

    def instrument_ids(self) -> list[int]:
        parts = (self.content, *getattr(self.content, "quotes", ()))
        names = ("instrument_id", "option_id", "series")
        found = (getattr(part, name, None) for part in parts for name in names)
        return list(dict.fromkeys(each for each in found if each and isinstance(each, int)))

    def text(self) -> str:
        content = self.content
        if isinstance(content, Message | fix.Message):
            body = content.render()
        else:
            fields = (each for each in self._fields().items() if each[0] not in ("login", "port"))
            body = " ".join([type(content).__name__, *(f"{name}={_word(value)}" for name, value in fields)])
        notes = [*self.series, *([f"order {self.order_id}"] if self.order_id else [])]
        words = (
            "" if self.number is None else str(self.number),
            "" if self.time is None else time_text(self.time),
            self.login,
            self.port,
            body,
            f"({', '.join(notes)})" if notes else "",
        )
        return " ".join(filter(None, words))

    def json(self) -> str:
        line = {
            "number": self.number,
            "time": None if self.time is None else time_text(self.time),
            "login": self.login or None,
            "port": self.port or None,
            "series": self.series,
            "order_id": self.order_id or named_order(self.content)[0],
            "type": self.content.name
            if isinstance(self.content, fix.Message)
            else type(self.content).__name__,
            "fields": self._fields(),
        }
        return msgspec.json.encode(line).decode()

    def _fields(self) -> dict[str, Any]:
        if isinstance(self.content, fix.Message):
            garbled = {"garbled": self.content.garbled} if self.content.garbled else {}
            return {each.name: each.value for each in self.content.fields} | garbled
        fields = msgspec.structs.asdict(self.content).items()
        return {name: value.hex() if isinstance(value, bytes) else value for name, value in fields}


def decode_message(port: str, data: bytes) -> Message | fix.Message | Unreadable:
    try:
        return PORTS[port].decode(data)
    except DecodeError as error:
        return Unreadable(str(error), data.hex())


def named_order(content: object) -> tuple[int | None, str | None, str | None]:
    """The exchange's id, the client's id and the client's earlier id, as far as a message has them."""
    if not isinstance(content, fix.Message):
        order_id, cl_ord_id, orig = (getattr(content, name, None) for name in _ORDER_FIELDS)
        return order_id, cl_ord_id, orig
    number = integer((content.get("OrderID") or "").encode()) if content.msg_type in ("8", "9") else 0
    return max(number, 0) or None, content.get("ClOrdID"), content.get("OrigClOrdID")


def fix_series(content: object) -> tuple[str, ...]:
    """FIX names a series by its terms, and not by an id."""
    if not isinstance(content, fix.Message):
        return ()
    root, right, strike = (content.get(name) or "" for name in ("Symbol", "PutOrCall", "StrikePrice"))
    date = (
        content.get("MaturityDate")
        or f"{content.get('MaturityMonthYear')}{content.get('MaturityDay') or '':0>2}"
    )
    try:
        thousandths = scaled(strike.encode(), 3) or 0
        return (str(OptionSymbol.parse(f"{root}{date[2:]}{_RIGHTS[right]}{thousandths:08}")),)
    except (KeyError, ValueError):
        return ()


def record_entries(record: Record, number: int | None = None) -> list[Entry]:
    """One for the input, or one for each of its messages."""
    sequenced = record.input
    login, port = getattr(sequenced, "login", ""), getattr(sequenced, "port", "")
    contents: list[msgspec.Struct] = [sequenced]
    if isinstance(sequenced, inputs.Requests):
        contents = [decode_message(port, each) for each in sequenced.messages]
    elif isinstance(sequenced, inputs.SessionMessages):  # only what was received has a header
        contents = [decode_message(port, each) for each in (*sequenced.received, *sequenced.sent)]
    return [Entry(each, number, record.time, login, port) for each in contents]


def journal_entries(path: Path, progress: Progress | None = None) -> Iterator[Entry]:
    """The day is run alongside, since only it knows the ids of series and orders. Raises DataError."""
    start = JournalReader(path).start
    yield Entry(SessionStart(start.session, str(start.date), start.format))
    yield from map(_carried, start.carry.orders)
    number = 0
    for stretch in stretches(path.parent) if path == journal_path(path.parent) else [None]:
        reader = JournalReader(path) if stretch is None else stretch.reader()
        day = TradingDay(start) if stretch is None else stretch.day(reader)
        for record, _ in steps(reader, day):
            number += record is not None
            for entry in record_entries(record, number) if record else ():
                _add_names(entry, day)
                yield entry
            if progress is not None:
                progress(reader.length, reader.size)
    if reader.length < reader.size:
        yield Entry(Unreadable(f"the last record, at byte {reader.length}, is torn", ""))


class Selection:
    """Keeps the entries of a login, a series and an order. It must be shown every entry, in order."""

    def __init__(self, login: str | None, series: str | None, order: str | None) -> None:
        self._login = login and login.upper()
        self._series = series  # an OCC symbol or an instrument id
        self._order = order  # the exchange's id or the client's
        # A cancel, a replace or a reject names only a client id, so those of the selected orders are kept.
        self._of_series: set[tuple[str, str]] = set()
        self._of_order: set[tuple[str, str]] = set()

    def keeps(self, entry: Entry) -> bool:
        content = entry.content
        if isinstance(content, SessionStart):  # a client id holds for one session
            self._of_series.clear()
            self._of_order.clear()
        if self._login is not None and entry.login != self._login:
            return False
        order_id, *client_ids = named_order(content)
        names = [(each or "").rstrip() for each in client_ids]
        ids = {(f"{entry.port}-{entry.login}", name) for name in names if name}
        kept = True
        if self._series is not None:
            symbols = [*entry.series, *map(str, entry.instrument_ids()), *_symbols(content)]
            kept &= _follow(self._of_series, ids, self._series in symbols)
        if self._order is not None:
            numbers = [entry.order_id, order_id, getattr(content, "orig_order_id", 0)]
            kept &= _follow(self._of_order, ids, self._order in map(str, filter(None, names + numbers)))
        return kept


def _follow(followed: set[tuple[str, str]], ids: set[tuple[str, str]], named: bool) -> bool:
    if named or not followed.isdisjoint(ids):
        followed |= ids
        return True
    return False


def _symbols(content: msgspec.Struct) -> list[object]:
    """Inputs about listing name their series by symbol."""
    series = getattr(content, "series", ())
    return list(series) if isinstance(series, list | tuple) else [series]


def _carried(order: CarriedOrder) -> Entry:
    return Entry(order, login=order.login, port=order.port)


def _add_names(entry: Entry, day: TradingDay) -> None:
    known = day.venue.all_instruments
    entry.series = tuple(str(known[each - 1].symbol) for each in entry.instrument_ids() if each <= len(known))
    entry.series += fix_series(entry.content)
    client_id = named_order(entry.content)[1]
    if (
        client_id
        and entry.login in day.venue.logins
        and (reporter := day.gateways[entry.port].reporter) is not None
    ):
        account = day.venue.logins[entry.login].accounts[entry.port]
        name = reporter.client_id(client_id)
        entry.order_id = account.ending(name)[0] or account.ids.get(name, 0)


def _word(value: object) -> str:
    text = value if isinstance(value, str) else msgspec.json.encode(value).decode().strip('"')
    return text if text and " " not in text and text.isprintable() else repr(text)
