"""Keeps a session's appointments, quoting time and small-order volume up to date."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from bxsim.exchange.config import Config
from bxsim.exchange.day import inputs
from bxsim.exchange.day.announcements import Announcements
from bxsim.exchange.day.option_class import MPVS, registration
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.day.times import midnight
from bxsim.exchange.gateways.codes import cents
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching import commands, events
from bxsim.exchange.matching.settings import Registration
from bxsim.exchange.matching.terms import BUY, Paragraph, TradingState
from bxsim.exchange.oversight.appointments import Appointments
from bxsim.exchange.oversight.obligations import ClassObligations, is_long_term
from bxsim.exchange.oversight.records import Appointment, OversightRecord, Volume
from bxsim.exchange.oversight.reports import quarter_of, with_day
from bxsim.exchange.oversight.widths import LegalWidth

_SMALL_ORDER: Final = frozenset({Paragraph.PRICE_TIME_SMALL_ORDER, Paragraph.PRO_RATA_SMALL_ORDER})


def first_record(config: Config) -> OversightRecord:
    appointments = {each.symbol: Appointment(each.lmm, each.lmm_until) for each in config.classes if each.lmm}
    appointed = {each.lmm for each in appointments.values()}
    return OversightRecord(
        approved_lmms=[
            each.id
            for each in config.participants
            if each.id in appointed or (each.approved_lmm and each.market_maker)
        ],
        appointments=appointments,
        legal_widths={each.symbol: cents(each.legal_width) for each in config.classes},
    )


class Oversight:
    def __init__(self, start: DayStart, venue: Venue, announcements: Announcements) -> None:
        self._earlier = earlier = start.carry.oversight
        self._today = start.date
        self._began = start.instant - midnight(start.date)
        self._venue = venue
        self._announcements = announcements
        self.contracts = 0
        self.small_orders = 0
        self.appointments = Appointments(start.date, earlier.approved_lmms, earlier.appointments)
        self._classes = [self._obligations(product) for product in venue.products]
        self._anti_internalization = start.config.venue.anti_internalization
        self.joined: dict[str, list[str]] = {}
        for product in venue.products:
            for name in earlier.joined.get(product.symbol, ()):
                self._register(product, name)
            venue.submit(product, commands.Appoint(self.appointments.lmm(product.symbol)))
        self.handlers: dict[type[inputs.Input], Callable[[Any], None]] = {
            inputs.LmmApproved: self._approved,
            inputs.LmmAppointed: self.appoint,
            inputs.WidthSet: self._width_set,
            inputs.OutageDeclared: self._outage,
        }

    def of(self, product: Product) -> ClassObligations:
        return self._classes[product.product_id - 1]

    def record(self, now: int) -> OversightRecord:
        """Everything up to `now`, today included."""
        today = [tally for each in self._classes for tally in each.tallies(now, str(self._today))]
        quarter = quarter_of(self._today)
        before = self._earlier.volumes.get(quarter, Volume())
        volume = Volume(before.contracts + self.contracts, before.small_orders_to_lmms + self.small_orders)
        return OversightRecord(
            approved_lmms=self.appointments.approved,
            appointments=self.appointments.by_class,
            legal_widths={each.symbol: each.width.width for each in self._classes},
            tallies=with_day(self._earlier.tallies, self._today, today),
            volumes={**self._earlier.volumes, quarter: volume},
            joined=dict(self.joined),
        )

    # From the listing of series

    def series_listed(self, product: Product, instruments: list[Instrument]) -> None:
        """Sec. 14(f)(4): long-term series are left out. The caller leaves out quarterly and adjusted ones."""
        expirations = {each.terms.expiration for each in instruments}
        long_term = {each for each in expirations if is_long_term(self._today, each)}
        strikes = {
            each.instrument_id: each.terms.strike // 10 if each.terms.is_call else -each.terms.strike // 10
            for each in instruments
            if each.terms.expiration not in long_term
        }
        self.of(product).add_series(self._venue.now, strikes)

    def series_withdrawn(self, instrument: Instrument) -> None:
        """It has been delisted, or adjusted."""
        self.of(instrument.product).remove_series(self._venue.now, instrument.instrument_id)

    def underlying_moved(self, product: Product, price: int, spread: int) -> None:
        """Both in cents."""
        obligations = self.of(product)
        width = obligations.width
        mattered = width.depends_on_underlying()
        width.underlying, width.underlying_spread = price, spread
        if mattered or width.depends_on_underlying():
            obligations.judge_again(self._venue.now)

    # From the publisher

    def quote_accepted(self, product: Product, event: events.QuoteAccepted) -> None:
        self.of(product).quoted(self._venue.timestamp, event.participant, event.series, event.bid, event.ask)

    def quote_removed(self, product: Product, event: events.QuoteRemoved) -> None:
        self.of(product).quote_removed(self._venue.timestamp, event.participant, event.series)

    def side_traded_out(self, product: Product, event: events.Executed) -> None:
        self.of(product).side_traded_out(
            self._venue.timestamp, event.participant, event.series, event.side == BUY
        )

    def purged(self, product: Product, event: events.Purged) -> None:
        self.of(product).purged(self._venue.timestamp, event.participant)

    def reentered(self, product: Product, event: events.Reentered) -> None:
        self.of(product).reentered(self._venue.timestamp, event.participant)

    def state_changed(self, product: Product, state: TradingState) -> None:
        obligations = self.of(product)
        obligations.set_open(self._venue.timestamp, state is TradingState.TRADING, obligations.outage)

    def count_cross(self, cross: list[Execution], times: int) -> None:
        for each in cross:
            if each.side == BUY and not each.market:
                self.count_volume(each.quantity * times, each.paragraph)

    def count_volume(self, contracts: int, paragraph: str | None) -> None:
        """One side of a trade here. A bust counts as negative."""
        self.contracts += contracts
        if paragraph in _SMALL_ORDER:
            self.small_orders += contracts

    # From staff

    def _approved(self, approved: inputs.LmmApproved) -> None:
        if approved.participant not in self.appointments.approved:
            self.appointments.approved.append(approved.participant)

    def appoint(self, appointed: inputs.LmmAppointed) -> None:
        product = self._venue.product_named[appointed.symbol]
        self.appointments.by_class[product.symbol] = Appointment(
            appointed.lmm, appointed.until, appointed.withdraws
        )
        if joins := self._register(product, appointed.lmm):
            risks = [(self._venue.participants[appointed.lmm], product, joins.risk)]
            self._venue.then(partial(self._announcements.permissions, [product], risks))
        self._venue.submit(product, commands.Appoint(appointed.lmm))
        self.of(product).appoint(self._venue.now, appointed.lmm)

    def _register(self, product: Product, name: str) -> Registration | None:
        """Sec. 13.B(g): a related class comes to its LMM by itself. None if there is nothing to do."""
        maker = self._venue.participants.get(name)
        if maker is None or maker.config.risk is None or product.underlying in maker.products:
            return None
        maker.products[product.underlying] = product
        self.joined[product.symbol] = [*self.joined.get(product.symbol, ()), name]
        joins = registration(maker.config, self._anti_internalization)
        self._venue.submit(product, commands.Appoint(name, joins))
        is_lmm = self.appointments.lmm(product.symbol) == name
        self.of(product).register(self._venue.now, name, "lmm" if is_lmm else "market_maker")
        return joins

    def _width_set(self, change: inputs.WidthSet) -> None:
        product = self._venue.product_named[change.symbol]
        width = self.of(product).width
        if change.opening_multiplier != width.opening_multiplier:
            self._venue.then(
                partial(self._announcements.opening_multiplier, product, change.opening_multiplier)
            )
        width.width, width.waiver, width.opening_multiplier = (
            change.width,
            change.waiver,
            change.opening_multiplier,
        )
        self.of(product).judge_again(self._venue.now)

    def _outage(self, outage: inputs.OutageDeclared) -> None:
        for each in self._classes:
            if outage.symbol in ("", each.symbol):
                each.set_open(self._venue.now, each.trading, outage.active)

    def _obligations(self, product: Product) -> ClassObligations:
        makers = [
            each.name for each in self._venue.participants.values() if product.underlying in each.products
        ]
        width = self._earlier.legal_widths.get(product.symbol, cents(product.config.legal_width))
        lmm = self.appointments.lmm(product.symbol)
        legal, lowest_offer = LegalWidth(width, cents(product.config.price)), MPVS[product.config.mpv].below
        return ClassObligations(product.symbol, makers, lmm, legal, self._began, lowest_offer)
