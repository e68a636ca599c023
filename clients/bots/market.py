"""What all the bots know: the live classes, their moving underlyings, and a value for each series."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random
from statistics import median
from typing import Any, Final

from bxsim.clients import ControlClient
from bxsim.clients.bots.plan import Plan
from bxsim.clients.bots.pricing import HIGHEST, in_cents, in_dollars, increment, skewed, two_sided
from bxsim.protocol.black_scholes import YEAR, black_scholes, implied_deviation

BAND: Final = 0.10  # an underlying stays within this share of its anchor

_TRADING_YEAR: Final = 252 * 6.5 * 3600
_DRIFT_BACK: Final = 2 * 6.5 * 3600  # seconds in which most of a distance from the anchor is made up
_LEAST_LEFT: Final = 1800  # seconds; nearer to expiration a delta would swing with every step
_SLACK: Final = 0.75  # of a quote's edge: how far the value may go before the quote is replaced
# In lowest increments: the value below which a series loses its bid, and that above which it has one again.
_WORTHLESS: Final = 0.8, 1.1
# A series passes through the middle stage for one round, or one bot's new offer would meet another's old bid.
_NO_BID, _CHANGING, _HAS_BID = range(3)


@dataclass(slots=True, eq=False)
class Option:
    """Amounts are in cents. They are the model's floats, and are rounded before any is sent."""

    symbol: str
    strike: float
    is_call: bool
    expiration: str
    lots: float  # hundreds of shares to a contract
    volatility: float | None = None  # its own, from a file; None: the class's, with the skew
    premium: float = 0.0  # of a file's price over the model's, where no volatility gives that price
    stage: int = _HAS_BID
    value: float = 0.0
    edge: float = 0.0  # half of a usual quote's width
    appeal: float = 0.0  # from 1, at the money in the first expiration, down toward 0
    quoted: dict[str, tuple[float, float]] = field(default_factory=dict)  # the values that each quote suits

    @property
    def has_bid(self) -> bool:
        return self.stage == _HAS_BID


class LiveClass:
    def __init__(self, symbol: str, anchor: int, plan: Plan) -> None:
        self.symbol = symbol
        self.underlying = symbol  # as the ports name it
        self.mpv = self.state = self.lmm = ""
        self.options: dict[str, Option] = {}
        self.jumped = False  # somebody else has moved the underlying, so every quote is wrong
        self._pace = plan.pace
        self._random = Random(f"{plan.seed} {symbol}")
        self._volatility = self._random.uniform(0.25, 0.50)
        self._seeds = plan.seeds
        self._seeded_at = plan.seeded_at
        self._configured = self._anchor = anchor
        self._price = float(anchor)
        self._published = 0
        self._expirations: object = None

    @property
    def trading(self) -> bool:
        return self.state == "trading"

    @property
    def _tremor(self) -> float:
        """A real second's move, as a share of the price."""
        return self._volatility / math.sqrt(_TRADING_YEAR)

    def start_session(self) -> None:
        self.options, self._expirations, self._published = {}, None, 0

    def doubt_the_chain(self) -> None:
        self._expirations = None

    async def follow(self, control: ControlClient, now: dt.datetime) -> None:
        """Takes up what staff have changed, moves the underlying, and values every series."""
        path = f"/api/classes/{self.symbol}"
        found = await control.call("GET", path)
        self.underlying = found["underlying"]
        if in_cents(found["price"]) != self._published:
            self._adopt(in_cents(found["price"]))
        if found["expirations"] != self._expirations:
            self.doubt_the_chain()
        if self.options and self.trading and (price := self._walk()) != self._published:
            changes = await control.call("PUT", f"{path}/underlying", {"price": str(in_dollars(price))})
            self._published = price
            if changes["listed"] or changes["delisted"]:
                self.doubt_the_chain()
        if self._expirations is None:
            self._list((await control.call("GET", f"{path}/series"))["series"], now)
            self._expirations = found["expirations"]
        self._value(now)

    def stale(
        self, quoter: str, random: Random, widths: tuple[float, float]
    ) -> Iterator[tuple[str, int, int]]:
        """A new bid and offer for each series in which the quoter has none that suits. They count as sent.

        A worthless series has no bid, which is 0.
        """
        for option in self.options.values():
            suits, value = option.quoted.get(quoter), option.value
            if suits is None or not suits[0] < value < suits[1]:
                edge = option.edge * random.uniform(*widths)
                option.quoted[quoter] = (value - edge * _SLACK, value + edge * _SLACK)
                bid, ask = two_sided(self.mpv, value, edge)
                if option.stage == _NO_BID:
                    ask = increment(self.mpv, 0)
                yield option.symbol, bid if option.has_bid else 0, ask

    def forget(self, quoter: str, symbol: str | None = None) -> None:
        """The quoter's quote is gone or used, in one series or in all."""
        for each in self.options if symbol is None else self.options.keys() & {symbol}:
            self.options[each].quoted.pop(quoter, None)

    def favourites(self, random: Random, count: int) -> list[Option]:
        options = list(self.options.values())
        return (
            random.choices(options, [each.appeal**2 + 1e-4 for each in options], k=count) if options else []
        )

    def at_the_money(self) -> Option:
        """The first expiration's call that is nearest the price."""
        return min(
            self.options.values(),
            key=lambda each: (
                each.expiration,
                not each.is_call,
                each.lots != 1,
                abs(each.strike - self._price),
            ),
        )

    def _adopt(self, price: int) -> None:
        self.jumped = bool(self._published)
        if self.jumped:
            self._anchor = price
        elif abs(price - self._configured) <= BAND * self._configured + 1:  # a reset, a restart or a new day
            self._anchor = self._configured
        elif abs(price - self._anchor) > BAND * self._anchor + 1:
            self._anchor = price
        self._price = self._published = price
        self.doubt_the_chain()

    def _walk(self) -> int:
        seconds = self._pace.step * self._pace.speed
        pull = math.log(self._anchor / self._price) * seconds / _DRIFT_BACK
        price = self._price * math.exp(self._random.gauss(pull, self._tremor * math.sqrt(seconds)))
        self._price = min(max(price, self._anchor * (1 - BAND), 1), self._anchor * (1 + BAND), HIGHEST)
        return round(self._price)

    def _list(self, listed: list[dict[str, Any]], now: dt.datetime) -> None:
        known = self.options
        self.options = {
            each["symbol"]: known.get(each["symbol"])
            or Option(
                each["symbol"],
                float(each["strike"]) * 100,
                each["right"] == "C",
                each["expiration"],
                each["contract_size"] / 100,
            )
            for each in listed
        }
        # After a corporate action a file's symbols name other series.
        adjusted = {each["symbol"][:-15] for each in listed if each["adjusted"]}
        if not adjusted.difference(each[:-15] for each in self._seeds):
            self._seed([each for symbol, each in self.options.items() if symbol not in known], now)
        else:
            for each in self.options.values():
                each.volatility, each.premium = None, 0

    def _seed(self, options: list[Option], now: dt.datetime) -> None:
        """A quote's own volatility comes before the vendor's figure, which is of another model."""
        self._seeded_at = then = self._seeded_at or now
        for option in options:
            if seed := self._seeds.get(option.symbol):
                price, root_of_time = self._configured * option.lots, _root_of_time(option.expiration, then)
                implied = seed.middle and implied_deviation(price, option.strike, seed.middle, option.is_call)
                option.volatility = implied / root_of_time if implied else seed.volatility
        if own := [each for each in self.options.values() if each.volatility and each.lots == 1]:
            nearest = sorted(own, key=lambda each: abs(each.strike - self._configured))[
                : max(len(own) // 20, 2)
            ]
            self._volatility = median(each.volatility or 0 for each in nearest)
        for option in options:
            if (seed := self._seeds.get(option.symbol)) and seed.middle:
                model = self._model(option, self._configured, _root_of_time(option.expiration, then))[0]
                option.premium = seed.middle - model

    def _model(self, option: Option, underlying: float, root_of_time: float) -> tuple[float, float]:
        price = underlying * option.lots
        deviation = (option.volatility or self._volatility) * root_of_time
        if option.volatility is None:
            deviation = skewed(deviation, price, option.strike)
        return black_scholes(price, option.strike, deviation, option.is_call)

    def _judge_worth(self, option: Option, first: bool) -> None:
        worthless = option.value < increment(self.mpv, 0) * _WORTHLESS[first or option.stage == _NO_BID]
        wanted = _NO_BID if worthless else _HAS_BID
        if option.stage != wanted:
            option.stage = wanted if first or option.stage == _CHANGING else _CHANGING
            option.quoted.clear()

    def _value(self, now: dt.datetime) -> None:
        terms = {}
        for rank, expiration in enumerate(sorted({each.expiration for each in self.options.values()}), 1):
            terms[expiration] = rank, _root_of_time(expiration, now)
        tremor = self._tremor
        for option in self.options.values():
            rank, root_of_time = terms[option.expiration]
            price = self._price * option.lots
            value, delta = self._model(option, self._price, root_of_time)
            option.value = value = max(value + option.premium, 0)
            self._judge_worth(option, first=not option.edge)
            option.appeal = appeal = 4 * delta * (1 - delta) / rank
            # A quote lasts about (edge / a second's move)² seconds, so this sets the rate of messages:
            # series that few would trade are quoted wide and seldom. The cap keeps the legal width.
            moves = 5 / max(appeal, 0.2) * delta * price * tremor
            option.edge = min(0.5 * increment(self.mpv, value) + 0.005 * value + moves, 120)


def _root_of_time(expiration: str, now: dt.datetime) -> float:
    left = dt.datetime.fromisoformat(f"{expiration}T16:00") - now.replace(tzinfo=None)
    return math.sqrt(max(left.total_seconds(), _LEAST_LEFT) / YEAR)


class Market:
    def __init__(self, plan: Plan, control: ControlClient) -> None:
        self.classes = {name: LiveClass(name, in_cents(price), plan) for name, price in plan.prices.items()}
        self.away_markets: list[str] = []
        self.session = ""
        self._control = control
        self._now = dt.datetime.min

    def quotable(self) -> list[LiveClass]:
        return [each for each in self.classes.values() if each.state in ("pre_open", "trading")]

    def on(self, underlying: str) -> LiveClass | None:
        found = self.classes.get(underlying)
        return found or next((each for each in self.classes.values() if each.underlying == underlying), None)

    def stir(self, quoter: str, random: Random) -> None:
        """Makes one quote near the money stale, so that sizes change even while the underlying is still."""
        if classes := [each for each in self.classes.values() if each.trading]:
            live = random.choice(classes)
            for option in live.favourites(random, 1):
                live.forget(quoter, option.symbol)

    async def look(self) -> None:
        """Learns the session, the time and each class's state."""
        venue = await self._control.venue()
        self._now = dt.datetime.fromisoformat(venue["now"])
        self.away_markets = [each["name"] for each in venue["away_markets"]]
        if venue["session"] != self.session:
            self.session = venue["session"]
            for each in self.classes.values():
                each.start_session()
        for found in venue["classes"]:
            if live := self.classes.get(found["symbol"]):
                live.mpv, live.state, live.lmm = found["mpv"], found["state"], found["lmm"]

    async def move(self) -> None:
        for each in self.quotable():
            await each.follow(self._control, self._now)
