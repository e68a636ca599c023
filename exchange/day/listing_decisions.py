"""Runs the listing rules on a running class, and gives their outcome as inputs or as the next day's data."""

import datetime as dt
from collections.abc import Iterable, Set
from functools import cached_property

import structlog
from msgspec.structs import replace

from bxsim.exchange.config.checks import MAX_SERIES
from bxsim.exchange.config.listing import underlying_of, unexpired
from bxsim.exchange.day import inputs
from bxsim.exchange.day.listing_record import ListingRecord, Strike, by_expiration, strike_of
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.listing import calendar, chains, delisting, judging
from bxsim.exchange.listing.chains import Chain
from bxsim.exchange.listing.expirations import quarterlies_among
from bxsim.exchange.listing.terms import Ground, Strikes, Verdict
from bxsim.protocol.symbols import OptionSymbol

Outcome = list[inputs.SeriesListed | inputs.SeriesDelisted]


class TooManySeries(Exception):
    def __init__(self) -> None:
        super().__init__(f"its chain would take the venue above the limit of {MAX_SERIES:,} series")


class Decider:
    """One class under `record`, which may hold a price that it does not have yet. It changes no state."""

    def __init__(
        self,
        day: TradingDay,
        product: Product,
        record: ListingRecord | None = None,
        date: dt.date | None = None,
    ) -> None:
        self._day = day
        self._product = product
        self._record = record = record or day.listing.of(product)
        self._date = date or day.start.date
        self._after_close = date is None and day.venue.now >= day.close_of(product)
        self.room = MAX_SERIES - len(day.venue.instruments)
        self.underlying = replace(
            underlying_of(product.config),
            price=record.price,
            close=record.close,
            quarter_close=record.quarter_close,
            average_daily_volume=record.average_daily_volume,
            earlier_daily_volume=record.earlier_daily_volume,
        )

    @cached_property
    def listed(self) -> dict[dt.date, set[int]]:
        strikes = self._day.listing.strikes(self._product)
        return {date: set(each) for date, each in strikes.items() if date >= self._date}

    def follow_the_price(self) -> Outcome:
        """Sec. 5(c), .03(d) and .04(d): additional series, for which a weekly may first have to make room."""
        wanted = self._wanted()
        outrun = delisting.outrun_weeklies(self.underlying, self._date, wanted, self.listed)
        gone = delisting.weekly_delistings(outrun, wanted, self.listed, self._held()) if outrun else {}
        return [*self._delisting(gone, withheld=False), *self.additions(wanted)]

    def additions(self, wanted: Chain | None = None) -> list[inputs.SeriesListed]:
        wanted = self._wanted() if wanted is None else wanted
        return self._listing(
            chains.additions(self.underlying, self._date, wanted, self.listed, self._after_close)
        )

    def new_chain(self) -> list[inputs.SeriesListed]:
        """After a corporate action, when every standard series has been adjusted."""
        chain = self._chain()
        chain = {date: each for date, each in chain.items() if not (self._after_close and date == self._date)}
        return self._listing(chain, anew=True)

    def request(
        self, series: OptionSymbol, grounds: Set[Ground]
    ) -> tuple[Verdict, list[inputs.SeriesListed]]:
        expiration, strike = strike_of(series)
        verdict = judging.judge_addition(
            self.underlying,
            self._date,
            expiration,
            series.strike * 100,
            self.listed,
            grounds,
            self._after_close,
        )
        return verdict, self._listing({expiration: [strike]}) if verdict.allowed else []

    def monthly_review(self) -> list[inputs.SeriesDelisted]:
        """.01(d) and .04(f). An open order counts as its member's request to keep the strike."""
        ordered = self._standard(each.symbol for each in self._day.listing.with_orders(self._product))
        kept = by_expiration([*self._record.kept, *_flat(ordered)])
        gone = delisting.monthly_review(self.underlying, self._date, self.listed, self._held(), kept)
        return self._delisting(gone, withheld=True)

    def _wanted(self) -> Chain:
        """A class with given series gains none by itself."""
        return {} if self._product.config.series else self._chain()

    def _chain(self) -> Chain:
        if chains.estimate(self.underlying, self._date) > self.room + len(self._product.instruments):
            raise TooManySeries
        chain, withheld = chains.chain(self.underlying, self._date), by_expiration(self._record.withheld)
        together = {date: strikes | self.listed.get(date, set()) for date, strikes in withheld.items()}
        far = delisting.under_review(self.underlying, self._date, together)
        away = {date: strikes & withheld[date] for date, strikes in far.items()}
        return {
            date: [each for each in strikes if each not in away[date]] if date in away else strikes
            for date, strikes in chain.items()
        }

    def _held(self) -> Strikes:
        return self._standard(
            map(OptionSymbol.parse, self._day.listing.open_interest.of(self._product.symbol))
        )

    def _standard(self, series: Iterable[OptionSymbol]) -> dict[dt.date, set[int]]:
        root, date = self._product.symbol, self._date
        return by_expiration(
            strike_of(each) for each in series if each.root == root and each.expiration >= date
        )

    def _listing(self, strikes: Chain, anew: bool = False) -> list[inputs.SeriesListed]:
        symbol = self._product.symbol
        series = [each for each in chains.symbols(symbol, strikes) if anew or not self._is_listed(each)]
        self.room -= len(series)
        if series and self.room < 0:
            raise TooManySeries
        return (
            [inputs.SeriesListed(symbol, series, quarterlies_among(self.underlying, strikes))]
            if series
            else []
        )

    def _delisting(self, strikes: Chain, withheld: bool) -> list[inputs.SeriesDelisted]:
        for date, gone in strikes.items():
            self.listed[date].difference_update(gone)
        series = list(filter(self._is_listed, chains.symbols(self._product.symbol, strikes)))
        self.room += len(series)
        if withheld:
            self._record = replace(self._record, withheld=[*self._record.withheld, *_flat(strikes)])
        return [inputs.SeriesDelisted(self._product.symbol, series, withheld)] if series else []

    def _is_listed(self, series: str) -> bool:
        instrument = self._day.venue.find_instrument(OptionSymbol.parse(series))
        return instrument is not None and instrument.instrument_id in self._product.instruments


def after_a_move(day: TradingDay, product: Product, price: int) -> Outcome:
    """What the rules list and delist when the underlying moves to `price`."""
    listing, step = day.listing, chains.price_step(price)
    if product.config.series or step in listing.quiet_steps[product.symbol]:
        return []
    outcome = Decider(day, product, replace(listing.of(product), price=price)).follow_the_price()
    if not outcome:
        listing.quiet_steps[product.symbol].add(step)
    return outcome


def overnight(
    day: TradingDay, date: dt.date, series: dict[str, list[str]], records: dict[str, ListingRecord]
) -> tuple[dict[str, list[str]], dict[str, ListingRecord]]:
    """The next session's series and records: the expired are gone, and the day's new ones listed."""
    series = {symbol: unexpired(each, date) for symbol, each in series.items()}
    records, room = dict(records), MAX_SERIES - sum(map(len, series.values()))
    for product in day.venue.products:
        symbol = product.symbol
        records[symbol] = _next_record(records[symbol], day.start.date, date, series[symbol])
        if product.config.series:
            continue
        decider = Decider(day, product, records[symbol], date)
        decider.room = room
        for review in decider.monthly_review() if date.month != day.start.date.month else ():
            gone = set(review.series)
            series[symbol] = [each for each in series[symbol] if each not in gone]
            records[symbol] = records[symbol].with_delisted(review)
        try:
            for listed in decider.additions():
                series[symbol] += listed.series
                records[symbol] = records[symbol].with_listed(listed)
            room = decider.room
        except TooManySeries as error:
            structlog.get_logger().warning("no new series today", symbol=symbol, cause=str(error))
    return series, records


def _next_record(record: ListingRecord, today: dt.date, date: dt.date, series: list[str]) -> ListingRecord:
    """A session's last price is its close."""
    if calendar.quarter_start(date) > today:
        record = replace(record, quarter_close=record.price, earlier_daily_volume=record.average_daily_volume)
    roots = {each[:-15] for each in series} if record.contract_sizes else set()
    return replace(
        record,
        close=record.price,
        quarterlies=[each for each in record.quarterlies if each >= date],
        contract_sizes={root: size for root, size in record.contract_sizes.items() if root in roots},
        open_interest={
            each: record.open_interest[each] for each in unexpired(list(record.open_interest), date)
        },
        kept=[each for each in record.kept if each[0] >= date],
        withheld=[each for each in record.withheld if each[0] >= date],
    )


def _flat(strikes: Strikes | Chain) -> list[Strike]:
    return [(expiration, strike) for expiration, each in strikes.items() for strike in each]
