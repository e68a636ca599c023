"""Takes the classes' events in the order of their inputs, assigns ids, and has the gateways encode them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

import structlog

from bxsim.exchange.day.decision_log import DecisionLog, order_subject
from bxsim.exchange.day.inputs import MultiTriggerPurge, TimerDue
from bxsim.exchange.day.option_class import OptionClass, refusal
from bxsim.exchange.day.oversight import Oversight
from bxsim.exchange.day.schedule import Schedule
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.gateways.announcements import Announcements
from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.feeds.depth import DepthFeed
from bxsim.exchange.gateways.feeds.top import TopFeed
from bxsim.exchange.gateways.otto.reports import OttoReports
from bxsim.exchange.gateways.sqf.reports import SqfReports
from bxsim.exchange.gateways.venue import Job, Product, Ticket, Venue
from bxsim.exchange.matching import events
from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.terms import (
    BUY,
    NS_PER_MS,
    CancelReason,
    Liquidity,
    PurgeReason,
    Refusal,
    Request,
    TradeCondition,
    TradingState,
)

_OPENINGS: Final = (TradeCondition.OPENING, TradeCondition.REOPENING)
_ROUTED: Final = Liquidity.ROUTED
# These share their code with another reason, or have figures, so an explanation needs a note of them.
_NOTED_CANCELS: Final = (CancelReason.NO_MARKET, CancelReason.DELISTED)
_PLAIN_REFUSALS: Final = (Refusal.NOT_FOUND, Refusal.INVALID_TERMS)


class Publisher:
    def __init__(
        self,
        venue: Venue,
        classes: list[OptionClass],
        schedule: Schedule,
        groups: dict[str, MultiTrigger],
        oversight: Oversight,
    ) -> None:
        self.otto = OttoReports(venue)
        self.sqf = SqfReports(venue)
        self.announcements = Announcements(venue)
        self.trade_log = TradeLog()
        self.decision_log = DecisionLog()
        self._top = TopFeed(venue)
        self._depth = DepthFeed(venue)
        self._venue = venue
        self._classes = classes
        self._schedule = schedule
        self._groups = groups
        self._oversight = oversight
        self._last_match_id = 0
        self._last_auction_id = 0
        self._finished: list[int] = []
        self._handlers: dict[type[events.Event], Callable[[Product, Any], None]] = {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self._replaced,
            events.Pending: self._pending,
            events.Cancelled: self._cancelled,
            events.Repriced: self._repriced,
            events.Routed: self._routing,
            events.Returned: self._routing,
            events.Exposed: self._exposed,
            events.TimerStarted: self._timer_started,
            events.Traded: self._traded,
            events.Executed: self._executed,
            events.Imbalance: self._imbalance,
            events.QuoteAccepted: oversight.quote_accepted,
            events.QuoteRemoved: self._quote_removed,
            events.Purged: self._purged,
            events.Reentered: self._reentered,
            events.Posted: self._depth.posted,
            events.QuotePosted: self._depth.quote_posted,
            events.Reduced: self._depth.reduced,
            events.Changed: self._depth.changed,
            events.Deleted: self._depth.deleted,
            events.QuoteDeleted: self._depth.quote_deleted,
            events.TopChanged: self._top_changed,
            events.StateChanged: self._state_changed,
        }

    def publish(self, jobs: list[Job]) -> None:
        venue = self._venue
        failed: list[Product] = []
        for job in jobs:
            venue.timestamp = job.time
            product = job.product
            try:
                if product is None:
                    assert job.action is not None
                    job.action()
                elif failed and product in failed:  # what it matched after the failure is not to be trusted
                    assert job.command is not None
                    self._report(product, refusal(job.command))
                else:
                    self._report(product, job.events)
            except Exception:  # the rest of the batch is other clients' and other classes'
                structlog.get_logger().exception("internal error while publishing")
                if product is not None and product not in failed:
                    failed.append(product)
                    self._classes[product.product_id - 1].fail(job.command)
                    with suppress(Exception):
                        self._state_changed(product, events.StateChanged(TradingState.HALTED))
        # Only now: a later job may have been a cancel that came too late, and its reject needs the ticket.
        for order_id in self._finished:
            venue.tickets.pop(order_id, None)
        self._finished.clear()

    def cancel_all(self, product: Product) -> None:
        """A failed class cannot say what is open, so the close ends every order that a firm thinks is."""
        for ticket in list(self._venue.tickets.values()):
            if ticket.instrument.product is product:
                self._cancelled(product, events.Cancelled(ticket.order_id, 0, CancelReason.CLOSE))

    def bust(self, product: Product, cross_id: int) -> None:
        self.trade_log.busted.add(cross_id)
        executions = self.trade_log.cross(cross_id)
        for execution in executions:
            if execution.side == BUY and not execution.market:
                self._oversight.count_volume(-execution.quantity, execution.paragraph)
            if execution.login:
                self.otto.trade_details(
                    self._venue.logins[execution.login], product.product_id, execution, b"B"
                )
        first = executions[0]
        if not first.market:  # a fill at an away market was on no feed
            volume = sum(each.quantity for each in executions if each.side == BUY)
            self._top.broken(first.instrument_id, cross_id, first.price, volume)

    def _report(self, product: Product, happened: list[events.Event]) -> None:
        for event in happened:
            handler = self._handlers.get(type(event))
            if handler is not None:
                handler(product, event)

    def _accepted(self, _: Product, event: events.Accepted) -> None:
        ticket = self._venue.tickets[event.order_id]
        if ticket.sweep:
            self.sqf.sweep_accepted(ticket)
        else:
            self.otto.accepted(ticket)

    def _rejected(self, _: Product, event: events.Rejected) -> None:
        ticket = self._venue.tickets[event.order_id]
        if ticket.sweep:
            self.sqf.sweep_rejected(ticket, event)
        else:
            self.otto.rejected(ticket, event)
        if event.reason not in _PLAIN_REFUSALS:
            self._note_order(ticket, event)
        if event.request is not Request.CANCEL:
            self._finished.append(ticket.order_id)

    def _replaced(self, _: Product, event: events.Replaced) -> None:
        old, new = self._venue.tickets[event.order_id], self._venue.tickets[event.new_order_id]
        new.auction_id = old.auction_id
        self.otto.replaced(old, new, event)
        self._note_order(old, event)
        self._finished.append(old.order_id)

    def _pending(self, _: Product, event: events.Pending) -> None:
        ticket = self._venue.tickets[event.order_id]
        self.otto.pending(ticket, event)
        self._note_order(ticket, event)

    def _repriced(self, product: Product, event: events.Repriced) -> None:
        if event.order_id:
            self._note_order(self._venue.tickets[event.order_id], event)
        else:
            self._note(event.participant, product, event)

    def _routing(self, _: Product, event: events.Routed | events.Returned) -> None:
        self._note_order(self._venue.tickets[event.order_id], event)

    def _cancelled(self, _: Product, event: events.Cancelled) -> None:
        ticket = self._venue.tickets.get(event.order_id)
        if ticket is None:  # an away market's sweep
            return
        if ticket.sweep:
            self.sqf.sweep_cancelled(ticket, event)
        else:
            self.otto.cancelled(ticket, event)
            if event.reason in _NOTED_CANCELS:
                self._note_order(ticket, event)
        self._finished.append(ticket.order_id)
        if event.unused_order_id:
            self._finished.append(event.unused_order_id)

    def _exposed(self, _: Product, event: events.Exposed) -> None:
        ticket = self._venue.tickets[event.order_id]
        if not event.update:
            ticket.auction_id = self._next_auction_id()
        self._depth.exposed(event, ticket.auction_id)
        self.sqf.exposed(ticket, event)
        self._note_order(ticket, event)

    def _timer_started(self, product: Product, event: events.TimerStarted) -> None:
        due = self._venue.timestamp + event.delay_ms * NS_PER_MS
        self._schedule.add(due, TimerDue(product.symbol, event.timer))
        if event.order_id:
            self._note_order(self._venue.tickets[event.order_id], event)

    def _traded(self, _: Product, event: events.Traded) -> None:
        cross_id = self.trade_log.begin_cross()
        self._top.traded(event, cross_id)
        if event.condition in _OPENINGS:
            self._last_match_id += 1
            self._depth.opening_trade(event, cross_id, self._last_match_id)

    def _executed(self, product: Product, event: events.Executed) -> None:
        cross_id = (
            self.trade_log.begin_cross() if event.liquidity is _ROUTED else self.trade_log.last_cross_id
        )
        self._last_match_id += 1
        liquidity = LIQUIDITY_CODES[event.liquidity]
        execution = Execution(
            self._venue.timestamp,
            cross_id,
            self._last_match_id,
            event.series,
            event.participant,
            event.side,
            event.price,
            event.quantity,
            liquidity,
            b"M",
            event.paragraph or "",
            event.working,
            event.market,
            event.order_id,
        )
        self.trade_log.add(execution)
        if event.side == BUY and not event.market:
            self._oversight.count_volume(event.quantity, event.paragraph)
        self._depth.executed(product, event, cross_id, self._last_match_id)
        ticket = self._venue.tickets.get(event.order_id)
        if ticket is None:
            if event.quote_id is not None:
                self.sqf.quote_executed(execution, event.quote_id)
                if not event.open:
                    self._oversight.side_traded_out(product, event)
            else:  # an away market's sweep
                execution.capacity = b"K"
            return
        if ticket.sweep:
            self.sqf.sweep_executed(ticket, execution)
        else:
            self.otto.executed(ticket, event, cross_id, self._last_match_id, liquidity)
            self.otto.complete(execution, ticket)
        if not event.open and not event.away:
            self._finished.append(ticket.order_id)

    def _imbalance(self, _: Product, event: events.Imbalance) -> None:
        self._depth.imbalance(event, self._next_auction_id())

    def _quote_removed(self, product: Product, event: events.QuoteRemoved) -> None:
        self.sqf.quote_removed(event)
        self._oversight.quote_removed(product, event)
        self._note(event.participant, product, event)

    def _reentered(self, product: Product, event: events.Reentered) -> None:
        self.sqf.reentered(product, event)
        self._oversight.reentered(product, event)
        self._note(event.participant, product, event)

    def _purged(self, product: Product, event: events.Purged) -> None:
        self.sqf.purged(product, event)
        self._oversight.purged(product, event)
        self._note(event.participant, product, event)
        group = self._groups.get(event.participant)
        now = self._venue.timestamp
        if group is not None and event.reason is PurgeReason.THRESHOLD and group.trigger(now):
            self._schedule.add(now, MultiTriggerPurge(group.members))

    def _top_changed(self, _: Product, event: events.TopChanged) -> None:
        self._top.top_changed(event)

    def _state_changed(self, product: Product, event: events.StateChanged) -> None:
        self.announcements.state_changed(product, event.state)
        self._oversight.state_changed(product, event.state)

    def _note_order(self, ticket: Ticket, event: events.Event) -> None:
        if not ticket.sweep:
            self._note(order_subject(ticket.login.name, ticket.cl_ord_id), ticket.instrument.product, event)

    def _note(self, subject: str, product: Product, event: events.Event) -> None:
        self.decision_log.write(subject, self._venue.timestamp, self._last_match_id, product.symbol, event)

    def _next_auction_id(self) -> int:
        self._last_auction_id += 1
        return self._last_auction_id
