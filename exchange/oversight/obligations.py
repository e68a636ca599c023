"""Sec. 6(d) and 14(f): one class's quoting time, measured as the day runs.

Each market maker has a count of its series in each state. Time is added only when a count is about to
change, so a quote costs a constant and nothing is polled.
"""

import calendar
import datetime as dt
from typing import Final

from bxsim.exchange.int_table import IntTable, load_table
from bxsim.exchange.oversight.records import ObligationsRecord, QuotingRecord, Role, Tally
from bxsim.exchange.oversight.widths import LegalWidth

# In the order of Tally's fields.
_QUOTED: Final = 0
_NO_QUOTE: Final = 1
_ONE_SIDE: Final = 2
_TOO_WIDE: Final = 3
_PURGED: Final = 4

_STATE: Final = 7  # the bits of a quote's number
_FOR_OPENING: Final = 8
_FLAG_BITS: Final = 4
_PRICE_BITS: Final = 28


def is_long_term(today: dt.date, expiration: dt.date) -> bool:
    """Sec. 14(f)(4): "a time to expiration of nine months or greater"."""
    year, month = divmod(today.year * 12 + today.month - 1 + 9, 12)
    return expiration >= dt.date(year, month + 1, min(today.day, calendar.monthrange(year, month + 1)[1]))


def _as_number(bid: int, ask: int, for_opening: bool, state: int) -> int:
    """A quote, as it is kept and stored. It is never 0, since a quote with no prices is not _QUOTED."""
    return (bid << _PRICE_BITS | ask) << _FLAG_BITS | (_FOR_OPENING if for_opening else 0) | state


def _bid(quote: int) -> int:
    return quote >> _FLAG_BITS >> _PRICE_BITS


def _ask(quote: int) -> int:
    return quote >> _FLAG_BITS & (1 << _PRICE_BITS) - 1


class _Maker:
    def __init__(self, role: Role) -> None:
        self.role = role
        self.quotes = IntTable()  # by series
        self.counts = [0, 0, 0, 0, 0]
        self.times: dict[Role, list[int]] = {"lmm": [0, 0, 0, 0, 0], "market_maker": [0, 0, 0, 0, 0]}
        self.counted_to = 0  # on the class's open time


class ClassObligations:
    def __init__(
        self,
        symbol: str,
        market_makers: list[str],
        lmm: str,
        width: LegalWidth,
        began: int,
        lowest_offer: int,
    ) -> None:
        self.symbol = symbol
        self.width = width
        self._lowest_offer = lowest_offer  # the class's smallest increment
        self.trading = False
        self.outage = False
        self._makers = {name: _Maker("lmm" if name == lmm else "market_maker") for name in market_makers}
        self._strikes = IntTable()  # of the series that count, in mills; a put's is negative
        self._open_time = 0
        self._since = began  # nobody could quote before the venue started

    def set_open(self, now: int, trading: bool, outage: bool) -> None:
        """Halts, and Sec. 14(f)(1)(i)'s failures of the exchange's systems, are not open time."""
        self._open_time, self._since = self._open_time_at(now), max(now, self._since)
        self.trading, self.outage = trading, outage

    def add_series(self, now: int, strikes: dict[int, int]) -> None:
        for series, strike in strikes.items():
            self._strikes.put(series, strike)
        for maker in self._makers.values():
            self._count(now, maker)
            maker.counts[_NO_QUOTE] += len(strikes)

    def remove_series(self, now: int, series: int) -> None:
        if not self._strikes.get(series):
            return
        for name, maker in self._makers.items():
            self.quote_removed(now, name, series)
            self._count(now, maker)
            maker.counts[_NO_QUOTE if maker.counts[_NO_QUOTE] else _PURGED] -= 1
        self._strikes.pop(series)

    def quoted(self, now: int, participant: str, series: int, bid: int, ask: int) -> None:
        """An empty side's price is 0."""
        maker = self._makers[participant]
        if maker.counts[_PURGED]:
            self.reentered(now, participant)
        quote = maker.quotes.get(series)
        if quote or self._strikes.get(series):
            self._judge(
                now, maker, series, bid, ask, not self.trading, quote & _STATE if quote else _NO_QUOTE
            )

    def side_traded_out(self, now: int, participant: str, series: int, is_bid: bool) -> None:
        maker = self._makers[participant]
        if quote := maker.quotes.get(series):
            bid, ask = (0, _ask(quote)) if is_bid else (_bid(quote), 0)
            self._judge(now, maker, series, bid, ask, quote & _FOR_OPENING != 0, quote & _STATE)

    def quote_removed(self, now: int, participant: str, series: int) -> None:
        maker = self._makers[participant]
        if maker.quotes.get(series):
            self._move(now, maker, maker.quotes.pop(series) & _STATE, _NO_QUOTE, 1)

    def purged(self, now: int, participant: str) -> None:
        """The series that it was quoting count as purged until it re-enters or quotes again."""
        maker = self._makers[participant]
        maker.quotes = IntTable()
        for state in (_QUOTED, _ONE_SIDE, _TOO_WIDE):
            self._move(now, maker, state, _PURGED, maker.counts[state])

    def reentered(self, now: int, participant: str) -> None:
        maker = self._makers[participant]
        self._move(now, maker, _PURGED, _NO_QUOTE, maker.counts[_PURGED])

    def register(self, now: int, participant: str, role: Role) -> None:
        """A market maker that joins during the session owes quotes from then on."""
        maker = self._makers[participant] = _Maker(role)
        maker.counted_to = self._open_time_at(now)
        maker.counts[_NO_QUOTE] = len(self._strikes)

    def appoint(self, now: int, lmm: str) -> None:
        for name, maker in self._makers.items():
            self._count(now, maker)
            maker.role = "lmm" if name == lmm else "market_maker"
        self.judge_again(now)

    def judge_again(self, now: int) -> None:
        """After the legal width, or the LMM, has changed."""
        for maker in self._makers.values():
            if maker.role == "lmm" or maker.counts[_TOO_WIDE]:
                for series in maker.quotes.sorted_keys():
                    quote = maker.quotes[series]
                    for_opening = quote & _FOR_OPENING != 0
                    self._judge(now, maker, series, _bid(quote), _ask(quote), for_opening, quote & _STATE)

    def tallies(self, now: int, period: str) -> list[Tally]:
        """The day so far. It changes nothing."""
        found = []
        for name, maker in self._makers.items():
            elapsed = self._open_time_at(now) - maker.counted_to
            for role, times in maker.times.items():
                running = elapsed if role == maker.role else 0
                totals = [time + count * running for time, count in zip(times, maker.counts, strict=True)]
                if any(totals):
                    found.append(Tally(period, name, role, self.symbol, *totals))
        return found

    def save(self) -> ObligationsRecord:
        makers = {}
        for name, maker in self._makers.items():
            quotes = maker.quotes.save()
            times = {role: list(each) for role, each in maker.times.items()}
            makers[name] = QuotingRecord(maker.role, list(maker.counts), times, maker.counted_to, quotes)
        legal = self.width
        width = (
            legal.width,
            legal.underlying,
            legal.underlying_spread,
            legal.waiver,
            legal.opening_multiplier,
        )
        return ObligationsRecord(
            self.trading, self.outage, self._open_time, self._since, width, self._strikes.save(), makers
        )

    def restore(self, now: int, record: ObligationsRecord) -> None:
        """A market maker that the record lacks has obligations from `now` on."""
        self.trading, self.outage = record.trading, record.outage
        self._open_time, self._since, self._strikes = (
            record.open_time,
            record.since,
            load_table(record.strikes),
        )
        legal = self.width
        legal.width, legal.underlying, legal.underlying_spread, legal.waiver, legal.opening_multiplier = (
            record.width
        )
        for name, maker in self._makers.items():
            saved = record.makers.get(name)
            if saved is None:
                maker.counts[_NO_QUOTE], maker.counted_to = len(self._strikes), self._open_time_at(now)
                continue
            maker.role, maker.counts, maker.counted_to = saved.role, list(saved.counts), saved.counted_to
            maker.times = {role: list(each) for role, each in saved.times.items()}
            quotes = saved.quotes
            if isinstance(quotes, bytes):
                maker.quotes = load_table(quotes)
            else:
                maker.quotes = load_table({series: _as_number(*each) for series, each in quotes.items()})

    def _judge(
        self, now: int, maker: _Maker, series: int, bid: int, ask: int, for_opening: bool, was: int
    ) -> None:
        state = _QUOTED
        if not bid or not ask:
            if ask != self._lowest_offer:  # which is two-sided, since no bid could be below it
                state = _ONE_SIDE if bid or ask else _NO_QUOTE
        elif maker.role == "lmm":
            strike = self._strikes[series]
            if not self.width.allows(ask - bid, strike > 0, abs(strike), for_opening):
                state = _TOO_WIDE
        if state != was:
            self._move(now, maker, was, state, 1)
        maker.quotes.put(series, _as_number(bid, ask, for_opening, state))

    def _move(self, now: int, maker: _Maker, was: int, state: int, series: int) -> None:
        self._count(now, maker)
        maker.counts[was] -= series
        maker.counts[state] += series

    def _count(self, now: int, maker: _Maker) -> None:
        elapsed = self._open_time_at(now) - maker.counted_to
        if elapsed:
            maker.counted_to += elapsed
            times = maker.times[maker.role]
            for state, count in enumerate(maker.counts):
                times[state] += count * elapsed

    def _open_time_at(self, now: int) -> int:
        return self._open_time + (max(now - self._since, 0) if self.trading and not self.outage else 0)
