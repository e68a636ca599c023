"""The classes and series of one session, and the jobs that wait for a class."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, Literal, final

from bxsim.exchange.config import ClassConfig
from bxsim.exchange.int_table import IntTable
from bxsim.exchange.matching.commands import Command
from bxsim.exchange.matching.events import Event
from bxsim.exchange.matching.terms import TradingState
from bxsim.protocol.symbols import OptionSymbol

_NO_EVENTS: Final[list[Event]] = []


@final
class Job:
    """A place in the order of inputs: a command for a class, or an action for the publisher."""

    def __init__(
        self, time: int, product: Product | None, command: Command | None, action: Callable[[], None] | None
    ) -> None:
        self.time = time
        self.product = product
        self.command = command
        self.action = action
        self.events = _NO_EVENTS


@final
class Product:
    """An option class."""

    def __init__(self, product_id: int, config: ClassConfig) -> None:
        self.product_id = product_id
        self.config = config
        self.symbol = config.symbol
        self.underlying = (config.underlying or config.symbol).encode().ljust(13)
        self.closing_type = b"L" if config.late_close else b"N"
        self.instruments: dict[int, Instrument] = {}
        self.inbox: list[Job] = []
        self.references = IntTable()  # the depth feed's, by the class's own
        self.state: TradingState | None = None  # as last published
        self.halted = False  # as last announced


@final
class SeriesTerms:
    """An expiration, a strike and a right, which the series of many classes share."""

    def __init__(self, symbol: OptionSymbol) -> None:
        self.expiration = date = symbol.expiration
        self.strike_in_dollars = symbol.strike
        self.is_call = symbol.right == "C"
        # As the directories have them.
        self.year_month_day = bytes([date.year - 2000, date.month, date.day])
        self.strike = int(symbol.strike * 10_000)


@final
class Instrument:
    """A series."""

    def __init__(
        self, instrument_id: int, product: Product, name: str, root: bytes, terms: SeriesTerms
    ) -> None:
        self.instrument_id = instrument_id
        self.product = product
        self.name = name  # its OCC symbol, unpadded
        self.root = root
        self.terms = terms
        self.contract_size = 100

    @property
    def symbol(self) -> OptionSymbol:
        terms = self.terms
        right: Literal["C", "P"] = "C" if terms.is_call else "P"
        return OptionSymbol(self.root.decode(), terms.expiration, terms.strike_in_dollars, right)
