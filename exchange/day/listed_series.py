"""Lists and delists a session's series as its inputs say.

No listing rule runs here. An input holds what was decided, so a release with other rules replays it alike.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from typing import Any

from msgspec.structs import replace

from bxsim.exchange.config import ClassConfig
from bxsim.exchange.day import inputs
from bxsim.exchange.day.announcements import Announcements
from bxsim.exchange.day.listing_record import ListingRecord, by_expiration, first_listing, strike_of
from bxsim.exchange.day.open_interest import OpenInterest
from bxsim.exchange.day.oversight import Oversight
from bxsim.exchange.day.publisher import Publisher
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.listing.calendar import next_business_day
from bxsim.exchange.listing.terms import CONTRACT_SIZE, Strikes
from bxsim.exchange.matching import commands
from bxsim.exchange.matching.terms import CancelReason


class QuietSteps:
    """By class: the price steps at which, as things stand, the rules were found to change nothing."""

    def __init__(self, classes: Iterable[ClassConfig], open_interest: OpenInterest) -> None:
        self._open_interest = open_interest
        self._steps: defaultdict[str, set[tuple[int, ...]]] = defaultdict(set)
        self._held: dict[str, Set[str]] = {
            each.symbol: frozenset() for each in classes if "weekly" in each.programs
        }

    def __getitem__(self, symbol: str) -> set[tuple[int, ...]]:
        if symbol in self._held:  # .03(d): a strike that open interest had spared may now have to go
            held = self._open_interest.of(symbol).keys()
            if not self._held[symbol] <= held:
                self.forget(symbol)
            self._held[symbol] = held
        return self._steps[symbol]

    def forget(self, symbol: str) -> None:
        self._steps.pop(symbol, None)


class ListedSeries:
    def __init__(
        self,
        start: DayStart,
        venue: Venue,
        publisher: Publisher,
        announcements: Announcements,
        oversight: Oversight,
    ) -> None:
        self._start = start
        self._venue = venue
        self._publisher = publisher
        self._announcements = announcements
        self._oversight = oversight
        carry = start.carry
        self._records = {
            each.symbol: carry.listing.get(each.symbol)
            or first_listing(each, carry.series.get(each.symbol, []))
            for each in start.config.classes
        }
        starting = {symbol: record.open_interest for symbol, record in self._records.items()}
        self.open_interest = OpenInterest(venue, publisher.trade_log, starting)
        self.delisted_in_a_halt: set[int] = set()
        self._strikes: dict[str, Strikes] = {}  # by class, until its listing changes
        self.quiet_steps = QuietSteps(start.config.classes, self.open_interest)
        self.handlers: dict[type[inputs.Input], Callable[[Any], None]] = {
            inputs.UnderlyingMoved: self._moved,
            inputs.QuarterSet: self._quarter_set,
            inputs.SeriesListed: self._listed,
            inputs.SeriesDelisted: self._delisted,
            inputs.StrikeKept: self._kept,
            inputs.ClassAdjusted: self._adjusted,
        }

    def begin(self, products: list[Product]) -> None:
        for product in products:
            self._tell_oversight_the_price(product)
            self._list(product, self._start.carry.series.get(product.symbol, []))

    def of(self, product: Product) -> ListingRecord:
        """As it stands, but for the open interest, which is the session's first."""
        return self._records[product.symbol]

    def records(self) -> dict[str, ListingRecord]:
        return {
            symbol: replace(record, open_interest=self.open_interest.of(symbol))
            for symbol, record in self._records.items()
        }

    def strikes(self, product: Product) -> Strikes:
        """Of the class's standard series."""
        if product.symbol not in self._strikes:
            series = (each.symbol for each in product.instruments.values())
            standard = (strike_of(each) for each in series if each.root == product.symbol)
            self._strikes[product.symbol] = by_expiration(standard)
        return self._strikes[product.symbol]

    def with_orders(self, product: Product) -> list[Instrument]:
        series = {order.side.book.series for order in self._publisher.state_of(product).orders.values()}
        return [self._venue.all_instruments[each - 1] for each in sorted(series)]

    def expire(self, product: Product) -> None:
        """At the close: not even a GTC order outlives its series, which may expire on a closed day."""
        next_session = next_business_day(self._start.date)
        for instrument in self.with_orders(product):
            if instrument.symbol.expiration < next_session:
                self._venue.submit(
                    product, commands.MassCancel(CancelReason.CLOSE, series=instrument.instrument_id)
                )

    def _moved(self, moved: inputs.UnderlyingMoved) -> None:
        record = self._records[moved.symbol]
        self._records[moved.symbol] = replace(record, price=moved.price, bid=moved.bid, ask=moved.ask)
        self._tell_oversight_the_price(self._venue.product_named[moved.symbol])

    def _quarter_set(self, figures: inputs.QuarterSet) -> None:
        record = self._records[figures.symbol]
        self._store(
            figures.symbol, replace(record, quarter_close=figures.close, average_daily_volume=figures.volume)
        )

    def _listed(self, listed: inputs.SeriesListed) -> None:
        product = self._store(listed.symbol, self._records[listed.symbol].with_listed(listed))
        self._list(product, listed.series)

    def _delisted(self, delisted: inputs.SeriesDelisted) -> None:
        product = self._store(delisted.symbol, self._records[delisted.symbol].with_delisted(delisted))
        instruments: list[Instrument] = []
        for name in delisted.series:
            instrument = self._venue.instrument_named(name)
            if instrument is None:
                raise KeyError(name)
            instruments.append(instrument)
        self._delist(product, instruments)

    def _kept(self, request: inputs.StrikeKept) -> None:
        record, strike = self._records[request.symbol], {(request.expiration, request.strike)}
        kept = set(record.kept) | strike if request.kept else set(record.kept) - strike
        self._store(request.symbol, replace(record, kept=sorted(kept)))

    def _adjusted(self, adjusted: inputs.ClassAdjusted) -> None:
        product = self._store(adjusted.symbol, self._records[adjusted.symbol].with_adjusted(adjusted))
        standard = [each for each in product.instruments.values() if each.symbol.root == product.symbol]
        self._delist(product, standard)
        self.open_interest.adjust(product.symbol, adjusted.root)
        self._tell_oversight_the_price(product)
        self._list(product, [str(replace(each.symbol, root=adjusted.root)) for each in standard])

    def _store(self, symbol: str, record: ListingRecord) -> Product:
        self._records[symbol] = record
        self.quiet_steps.forget(symbol)
        self._strikes.pop(symbol, None)
        return self._venue.product_named[symbol]

    def _list(self, product: Product, symbols: Iterable[str]) -> None:
        """In the class and in every directory, with the class's state."""
        venue, record, announcements = self._venue, self.of(product), self._announcements
        instruments = [venue.add_instrument(product, each) for each in symbols]
        obliged = instruments  # those that the quoting obligations may cover
        if record.contract_sizes or record.quarterlies:
            for each in instruments:
                each.contract_size = record.contract_sizes.get(each.symbol.root, CONTRACT_SIZE)
            quarterlies = set(record.quarterlies)
            obliged = [
                each
                for each in instruments
                if each.contract_size == CONTRACT_SIZE and each.terms.expiration not in quarterlies
            ]
        calls = tuple([each.instrument_id for each in instruments if each.terms.is_call])
        puts = tuple([each.instrument_id for each in instruments if not each.terms.is_call])
        venue.submit(product, commands.ListSeries(calls, puts))
        self._publisher.settle()
        announcements.directory(product, instruments, True)
        self._oversight.series_listed(product, obliged)
        for was_halted in (False, True):  # the order ports last heard of some series that they were halted
            series = [
                each.instrument_id
                for each in instruments
                if (each.instrument_id in self.delisted_in_a_halt) is was_halted
            ]
            announcements.trading_action(product, series, was_halted)
        self.delisted_in_a_halt.difference_update(calls, puts)

    def _delist(self, product: Product, instruments: list[Instrument]) -> None:
        """Their orders and quotes are cancelled, and then every directory shows them as not tradable."""
        for each in instruments:
            self._venue.submit(product, commands.DelistSeries(each.instrument_id))
        self._publisher.settle()
        for each in instruments:
            self._venue.remove_instrument(each)
            self._oversight.series_withdrawn(each)
            if product.halted:
                self.delisted_in_a_halt.add(each.instrument_id)
        self._announcements.directory(product, instruments, False)

    def _tell_oversight_the_price(self, product: Product) -> None:
        record = self.of(product)
        self._oversight.underlying_moved(product, record.price, record.ask - record.bid)
