"""A market maker, which quotes every series of its classes and re-enters after a purge."""

import math
from typing import Final

from bxsim.clients import ControlClient, Quote, QuoteClient, Received, Rejected
from bxsim.clients.bots.firm import Firm
from bxsim.clients.bots.market import LiveClass, Market
from bxsim.clients.bots.plan import Account, Plan
from bxsim.clients.bots.pricing import in_dollars
from bxsim.protocol import sqf

# Widths are in edges. An LMM is tighter and larger, but the others often share its price or better it.
_LMM_WIDTHS: Final = (1.0, 1.3)
_LMM_SIZES: Final = (20, 25, 30, 40, 50)
_WIDTHS: Final = (0.9, 2.0)
_SIZES: Final = (5, 10, 10, 15, 20)


class MarketMaker(Firm[QuoteClient]):
    _ROLE = "market maker"

    def __init__(self, account: Account, plan: Plan, market: Market, control: ControlClient) -> None:
        super().__init__(QuoteClient, account, plan, market)
        self._control = control
        self._out: dict[str, int] = {}  # by class: the steps to wait before re-entry

    async def stand_back(self) -> None:
        """After a jump, the first new quotes would otherwise trade with all the other bots' old ones."""
        client = await self.client()
        for live in self._classes(client):
            if live.jumped:
                await client.purge(live.underlying)
                self._leave(live, 0)

    async def act(self) -> None:
        client = await self.client()
        waiting = {symbol: steps - 1 for symbol, steps in self._out.items() if steps}
        self._out |= waiting
        self._market.stir(self.id, self._random)
        for live in self._classes(client):
            if live.symbol in waiting or self._out.get(live.symbol):
                continue
            if self._out.pop(live.symbol, None) is not None:
                await self._reenter(client, live)
            await self._quote(client, live)

    def _classes(self, client: QuoteClient) -> list[LiveClass]:
        return [each for each in self._market.quotable() if self.id in client.badges(each.underlying)]

    async def _reenter(self, client: QuoteClient, live: LiveClass) -> None:
        try:
            await client.reenter(live.underlying)
        except Rejected as refusal:
            if refusal.code != sqf.Status.STAFF_REENTRY_REQUIRED:
                raise
            await self._control.reenter(self.id)  # a firm would telephone

    async def _quote(self, client: QuoteClient, live: LiveClass) -> None:
        widths, sizes = (_LMM_WIDTHS, _LMM_SIZES) if live.lmm == self.id else (_WIDTHS, _SIZES)
        pick = self._random.choice
        quotes = []
        for symbol, bid, ask in live.stale(self.id, self._random, widths):
            if symbol in client.series:
                price, size = (in_dollars(bid), pick(sizes)) if bid else (None, 0)
                quotes.append(Quote(symbol, price, size, in_dollars(ask), pick(sizes)))
            else:  # its directory message is on the way
                live.forget(self.id, symbol)
        for start in range(0, len(quotes), sqf.MAX_QUOTES):
            block = quotes[start : start + sqf.MAX_QUOTES]
            reply = await client.quote_block(block, check=False)
            for quote, status in zip(block, [each.status for each in reply.replies], strict=True):
                if status != sqf.Status.VALID:
                    live.forget(self.id, quote.symbol)

    def _leave(self, live: LiveClass, seconds: float) -> None:
        live.forget(self.id)
        self._out[live.symbol] = math.ceil(seconds / self._plan.pace.step)

    def _connected(self) -> None:
        for live in self._market.classes.values():  # a block may have outlived the last connection
            self._leave(live, 0)

    def _hear(self, client: QuoteClient, message: Received) -> None:
        match message:
            case sqf.UnderlyingPurged(badge=self.id) if message.purge_reason != sqf.PurgeReason.USER:
                if live := self._market.on(message.underlying):
                    self._leave(live, self._plan.pace.pause)
            case (
                sqf.QuoteExecuted(badge=self.id)
                | sqf.InstrumentPurged(badge=self.id)
                | sqf.InstrumentDirectory()
            ):
                series = client.series.by_id(message.instrument_id)
                if live := self._market.on(series.underlying):
                    live.forget(self.id, series.symbol)
