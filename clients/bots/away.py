"""The other exchanges' quotes."""

from random import Random
from typing import Final

from bxsim.clients import ControlClient, ControlError
from bxsim.clients.bots.market import LiveClass, Market
from bxsim.clients.bots.plan import Plan
from bxsim.clients.bots.pricing import in_dollars

_WIDTHS: Final = (0.8, 2.0)  # in edges: now and then inside our market makers, so that orders route
_MOST: Final = 500  # quotes in a call, since the exchange does nothing else meanwhile


class AwayMarkets:
    def __init__(self, plan: Plan, market: Market, control: ControlClient) -> None:
        self._market = market
        self._control = control
        self._random = Random(f"{plan.seed} away")

    async def act(self) -> None:
        if names := self._market.away_markets:  # nobody tells us when a routed order has used up a quote
            self._market.stir(_quoter(self._random.choice(names)), self._random)
        for live in self._market.quotable():
            await self._quote(live, names)

    async def _quote(self, live: LiveClass, names: list[str]) -> None:
        quotes = [
            {
                "market": name,
                "series": symbol,
                "bid": str(in_dollars(bid)) if bid else None,
                "bid_size": self._random.randint(5, 60) if bid else 0,
                "ask": str(in_dollars(ask)),
                "ask_size": self._random.randint(5, 60),
            }
            for name in names
            for symbol, bid, ask in live.stale(_quoter(name), self._random, _WIDTHS)
        ]
        try:
            while quotes:
                await self._control.call("POST", "/api/away-quotes", {"quotes": quotes[:_MOST]})
                del quotes[:_MOST]
        except ControlError as error:
            if error.status != 404:
                raise
            live.doubt_the_chain()  # a series has just been delisted
        finally:
            for unsent in quotes:
                live.forget(_quoter(str(unsent["market"])), str(unsent["series"]))


def _quoter(name: str) -> str:
    return f"away {name}"  # a market may have a participant's name
