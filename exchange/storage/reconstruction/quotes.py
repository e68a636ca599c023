"""Market makers' quotes, thresholds and blocks, when other rules would have given their quotes other fills.

SQF's purges are in no stream. So the journal's quotes go to an engine that never opens, and the executions
that were sent are taken off them.
"""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from bxsim.exchange.day.checkpoint import ProductRecord
from bxsim.exchange.day.decision_log import Note
from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.matching import commands, events
from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.checkpoint import restore_class
from bxsim.exchange.matching.commands import Command
from bxsim.exchange.matching.engine import Engine
from bxsim.exchange.matching.removal import check_thresholds
from bxsim.exchange.matching.settings import Registration
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import BUY, Liquidity, Phase

_FOLLOWED: Final = (
    commands.NewQuote, commands.Purge, commands.Reenter, commands.SetRisk, commands.AwayQuote, commands.Halt,
    commands.Resume, commands.BeginPhase, commands.Appoint,
)  # fmt: skip
ROUTED: Final = LIQUIDITY_CODES[Liquidity.ROUTED]

Place = tuple[int, ...]  # in time priority: the serial before it, its position in the journal, and its id


class QuoteFollower:
    def __init__(
        self, symbol: str, live: ClassState, since: ProductRecord, is_quote: Callable[[Execution], bool]
    ) -> None:
        self._symbol = symbol
        self._live = live
        self._is_quote = is_quote
        # The class may have gained a market maker by an appointment, so its settings do not name them all.
        makers = {each.participant: each for each in live.settings.market_makers}
        for name, each in live.market_makers.items():
            makers.setdefault(name, Registration(name, each.owner, each.thresholds.risk))
        self._engine = Engine(replace(live.settings, market_makers=tuple(makers.values())))
        self.state = self._engine.state
        self.state.is_call = live.is_call
        self.lmms = {live.lmm}  # at any time of the day
        self.notes: list[Note] = []
        self.places: dict[tuple[str, int, int], Place] = {}  # by participant, series and side
        restore_class(self.state, replace(since.engine, orders=[], waiting={}, timers={}))
        self.state.trading = False
        self.state.phase = Phase.PRE_OPEN if self.state.phase is Phase.OPEN else self.state.phase
        for name, maker in self.state.market_makers.items():
            for quote in self.state.quotes_of(maker):
                for side in filter(None, (quote.bid, quote.ask)):
                    side.posting_period = 0
                    self.places[name, quote.book.series, side.side.sign] = side.serial, 0

    def follow(self, command: Command, time: int, position: int) -> None:
        if isinstance(command, commands.Appoint):
            self.lmms.add(command.lmm)
        if not isinstance(command, _FOLLOWED):
            return
        if isinstance(command, commands.BeginPhase) and command.phase is Phase.OPEN:
            command = commands.BeginPhase(Phase.PRE_OPEN)
        before = self.state.last_serial
        self._note(self._engine.handle(command, time), time)
        if isinstance(command, commands.NewQuote):
            for sign in (1, -1):
                side = self._side(command.participant, command.series, sign)
                if side is not None and side.serial > before:
                    self.places[command.participant, command.series, sign] = (
                        self._live.last_serial,
                        position,
                        side.serial,
                    )

    def has_quotes_for(self, cross: list[Execution]) -> bool:
        return all(self._quoted(each) is not None for each in cross if self._is_quote(each))

    def execute(self, cross: list[Execution]) -> None:
        state = self.state
        for each in cross:
            state.now = each.time
            if each.liquidity == ROUTED:
                self._take_from_away_market(each)
            elif self._is_quote(each) and (side := self._quoted(each)) is not None:
                maker, is_call = state.market_makers[each.participant], side.side.book.is_call
                maker.thresholds.record(
                    each.time, each.instrument_id, each.side, is_call, each.quantity, side.open
                )
                side.side.reduce(side, each.quantity)
                if maker not in state.executed_makers:
                    state.executed_makers.append(maker)

    def check_thresholds(self) -> None:
        self.state.events = []
        check_thresholds(self.state)
        self._note(self.state.events, self.state.now)

    def _side(self, participant: str, series: int, sign: int) -> Interest | None:
        maker = self.state.market_makers.get(participant)
        quote = None if maker is None else maker.quotes.get(series)
        return None if quote is None else quote.bid if sign == BUY else quote.ask

    def _quoted(self, execution: Execution) -> Interest | None:
        side = self._side(execution.participant, execution.instrument_id, execution.side)
        fits = (
            side is not None
            and side.open >= execution.quantity
            and side.limit >= execution.price * execution.side
        )
        return side if fits else None

    def _take_from_away_market(self, execution: Execution) -> None:
        """OTTO does not name the market. It was the first in the routing table at that price."""
        book, sign = self.state.book(execution.instrument_id), -execution.side
        for market in [execution.market] if execution.market else self.state.away_markets:
            quote = None if book is None else book.away_quotes.get((market, sign))
            if quote is not None and quote.size and quote.price == execution.price * sign:
                quote.size, execution.market = max(quote.size - execution.quantity, 0), market
                return
        execution.market = execution.market or "an away market"

    def _note(self, happened: list[events.Event], time: int) -> None:
        for event in happened:
            if isinstance(event, events.Purged | events.Reentered):
                self.notes.append(Note(event.participant, time, 0, self._symbol, event))
