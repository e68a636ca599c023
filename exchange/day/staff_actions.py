"""What the control API's inputs do. The API has checked them, and every earlier job has been published."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bxsim.exchange.day import inputs
from bxsim.exchange.day.publisher import Publisher
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching import commands
from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.settings import AwayMarket
from bxsim.exchange.matching.terms import PurgeReason


class StaffActions:
    def __init__(self, venue: Venue, publisher: Publisher, groups: dict[str, MultiTrigger]) -> None:
        self._venue = venue
        self._publisher = publisher
        self._groups = groups
        self.handlers: dict[type[inputs.Input], Callable[[Any], None]] = {
            inputs.AwayQuoted: self._away_quoted,
            inputs.AwayMarketSet: self._away_market_set,
            inputs.ClassHalted: self._class_halted,
            inputs.ClassResumed: self._class_resumed,
            inputs.TradeBusted: self._trade_busted,
            inputs.StaffPurge: self._purge,
            inputs.StaffReentry: self._reentry,
            inputs.KillSwitchReleased: self._kill_switch_released,
            inputs.StaffCancel: self._cancel,
        }

    def _away_quoted(self, quote: inputs.AwayQuoted) -> None:
        command = commands.AwayQuote(
            quote.series, quote.market, quote.bid, quote.bid_size, quote.ask, quote.ask_size
        )
        self._venue.submit(self._venue.instruments[quote.series].product, command)

    def _away_market_set(self, change: inputs.AwayMarketSet) -> None:
        market = AwayMarket(change.market, change.delay_ms, change.fill_percent, change.sweeps)
        self._venue.submit_to_all(commands.SetAwayMarket(market))

    def _class_halted(self, halted: inputs.ClassHalted) -> None:
        self._venue.submit(self._venue.product_named[halted.symbol], commands.Halt())

    def _class_resumed(self, resumed: inputs.ClassResumed) -> None:
        self._venue.submit(self._venue.product_named[resumed.symbol], commands.Resume())

    def _trade_busted(self, busted: inputs.TradeBusted) -> None:
        series = self._publisher.trade_log.cross(busted.cross_id)[0].instrument_id
        product = self._venue.all_instruments[series - 1].product
        self._venue.then(partial(self._publisher.bust, product, busted.cross_id))

    def _purge(self, purge: inputs.StaffPurge) -> None:
        for product in self._venue.participants[purge.participant].products.values():
            if purge.symbol in ("", product.symbol):
                self._venue.submit(product, commands.Purge(purge.participant, PurgeReason.STAFF))

    def _reentry(self, reentry: inputs.StaffReentry) -> None:
        """Sec. 18(c)(2)(F): for the participant's whole Group, in all classes."""
        group = self._groups.get(reentry.participant)
        if group is not None:
            group.reset()
        for member in (reentry.participant,) if group is None else group.members:
            for product in self._venue.participants[member].products.values():
                self._venue.submit(product, commands.Reenter(member, by_staff=True))

    def _kill_switch_released(self, released: inputs.KillSwitchReleased) -> None:
        self._venue.set_kill_switch(self._venue.participants[released.participant], False, b"", b"")

    def _cancel(self, cancel: inputs.StaffCancel) -> None:
        account = self._venue.logins[cancel.login].accounts[cancel.port]
        ticket = self._venue.tickets.get(account.ids.get(cancel.cl_ord_id.encode(), 0))
        if ticket is not None:
            self._venue.submit(ticket.instrument.product, ticket.cancel(ticket.cl_ord_id))
