"""How a call of the control API is declared, and what its handler is given."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar, get_type_hints

import msgspec

from bxsim.exchange.config.errors import did_you_mean
from bxsim.exchange.gateways.codes import MAX_CENTS
from bxsim.exchange.gateways.members import Login, Participant
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.network.server import Server
from bxsim.protocol.symbols import OptionSymbol

Handler = TypeVar("Handler", bound=Callable[..., Any])


class ApiError(Exception):
    def __init__(self, status: int, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.field = field


class Body(msgspec.Struct, forbid_unknown_fields=True):
    """A request's JSON, or its query."""


class Text(NamedTuple):
    """An answer that is sent a page at a time, with trading going on between the pages."""

    content_type: str
    pages: Iterable[str]


class Route(NamedTuple):
    """The handler's docstring describes the call: a summary, any details, and last a paragraph "Answer:"."""

    method: str
    path: str
    handler: Callable[..., Any]  # takes a Call, and perhaps a body or a query
    body: type[Body] | None
    query: type[Body] | None
    operation_id: str


class Routes(list[Route]):
    def __init__(self, group: str = "") -> None:
        """`group`, by default the module's name, begins the operation ids. Generated clients use them."""
        self._group = group

    def __call__(self, method: str, path: str) -> Callable[[Handler], Handler]:
        def declare(handler: Handler) -> Handler:
            hints = get_type_hints(handler)
            name = f"{self._group or handler.__module__.rpartition('.')[2]}_{handler.__name__}"
            self.append(Route(method, path, handler, hints.get("body"), hints.get("query"), name))
            return handler

        return declare


class Call:
    """The exchange as it stands, with everything so far published, and the request's parameters."""

    def __init__(self, server: Server, path: Mapping[str, str]) -> None:
        self.server = server
        self.sequencer = server.sequencer
        self.path = path
        self.sequencer.publish()
        self.day = self.sequencer.day

    def product(self, symbol: str | None = None, field: str = "symbol") -> Product:
        """By its symbol, or by its underlying's."""
        venue, name = self.day.venue, self.path[field] if symbol is None else symbol
        known = venue.product_named
        if name.upper() not in known and name.upper() in venue.product_on:
            return venue.product_on[name.upper()]
        return known[_find(name, known, "class", field)]

    def participant(self, name: str | None = None, field: str = "id") -> Participant:
        known = self.day.venue.participants
        return known[_find(self.path[field] if name is None else name, known, "participant", field)]

    def login(self, name: str) -> Login:
        known = self.day.venue.logins
        return known[_find(name, known, "login", "login")]

    def market(self, name: str | None = None, field: str = "market") -> str:
        known = [market.name for market in self.day.start.config.away_markets]
        return _find(self.path[field] if name is None else name, known, "away market", field)

    def instrument(self, series: str | None = None, field: str = "series") -> Instrument:
        symbol = option_symbol(self.path[field] if series is None else series, field)
        instrument = self.day.venue.find_instrument(symbol)
        if instrument is None or instrument.instrument_id not in self.day.venue.instruments:
            raise ApiError(404, f"{symbol} is not listed", field)
        return instrument

    def number(self, field: str) -> int:
        text = self.path[field]
        if not re.fullmatch(r"[0-9]{1,20}", text):
            raise ApiError(400, f"expected a whole number, got {text[:40]!r}", field)
        return int(text)


def option_symbol(text: str, field: str) -> OptionSymbol:
    try:
        return OptionSymbol.parse(text[:40])
    except ValueError as error:
        raise ApiError(400, str(error), field) from None


def to_cents(price: Decimal | None, field: str) -> int:
    cent = Decimal("0.01")
    if price is None or not price.is_finite() or not cent <= price <= MAX_CENTS * cent or price % cent:
        raise ApiError(400, 'expected a price in whole cents from "0.01" to "99999.99"', field)
    return int(price * 100)


def _find(name: str, known: Iterable[str], kind: str, field: str) -> str:
    if name in known:
        return name
    for each in known:
        if each.upper() == name.upper():
            return each
    raise ApiError(404, f"there is no {kind} {name[:40]!r}{did_you_mean(name, list(known))}", field)
