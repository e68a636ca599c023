"""Takes the classes' events in the order of their inputs, assigns ids, and has the gateways encode them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

import structlog

from bxsim.exchange.day.announcements import Announcements
from bxsim.exchange.day.decision_log import DecisionLog, order_subject
from bxsim.exchange.day.inputs import MultiTriggerPurge, TimerDue
from bxsim.exchange.day.option_class import OptionClass, refusal
from bxsim.exchange.day.oversight import Oversight
from bxsim.exchange.day.schedule import Schedule
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.gateways.gateway import Gateway, Handlers
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.tickets import Ticket, execution_of
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching import events
from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import (
    BUY,
    NS_PER_MS,
    OPENINGS,
    CancelReason,
    Liquidity,
    PurgeReason,
    Refusal,
    Request,
    TradingState,
)

_Handler = Callable[[Product, Any], None]

_ROUTED: Final = Liquidity.ROUTED
# These share their code with another reason, or have figures, so an explanation needs a note of them.
_NOTED_CANCELS: Final = (
    CancelReason.NO_MARKET,
    CancelReason.DELISTED,
    CancelReason.REMOVED,
    CancelReason.HALT,
)
_PLAIN_REFUSALS: Final = (Refusal.NOT_FOUND, Refusal.INVALID_TERMS)


class Publisher:
    def __init__(
        self,
        venue: Venue,
        gateways: list[Gateway],
        announcements: Announcements,
        classes: list[OptionClass],
        schedule: Schedule,
        groups: dict[str, MultiTrigger],
        oversight: Oversight,
    ) -> None:
        self._announcements = announcements
        self.trade_log = TradeLog()
        self.decision_log = DecisionLog()
        self._gateways = gateways
        self._on_execution = [each.on_execution for each in gateways if each.on_execution is not None]
        self._venue = venue
        self._classes = classes
        self._schedule = schedule
        self._groups = groups
        self._oversight = oversight
        self._finished = venue.finished
        self._handlers: Handlers = {
            events.Accepted: self._accepted,
            events.Rejected: self._rejected,
            events.Replaced: self._replaced,
            events.Pending: self._pending,
            events.Cancelled: self._cancelled,
            events.Repriced: self._repriced,
            events.PostOnlyRepriced: self._post_only_repriced,
            events.Routed: self._routing,
            events.Returned: self._routing,
            events.Withdrawn: self._routing,
            events.Exposed: self._exposed,
            events.TimerStarted: self._timer_started,
            events.Traded: self._traded,
            events.Executed: self._executed,
            events.Imbalance: self._imbalance,
            events.QuoteAccepted: oversight.quote_accepted,
            events.QuoteRemoved: self._quote_removed,
            events.Purged: self._purged,
            events.Reentered: self._reentered,
            events.StateChanged: self._state_changed,
        }
        for gateway in gateways:
            for kind, handler in gateway.handlers.items():
                earlier = self._handlers.get(kind)
                self._handlers[kind] = handler if earlier is None else _in_turn(earlier, handler)

    def state_of(self, product: Product) -> ClassState:
        return self._classes[product.product_id - 1].engine.state

    def settle(self) -> None:
        """Publishes every job, first matching any that its class's task has not come to."""
        venue = self._venue
        if not venue.jobs:
            return
        jobs, venue.jobs = venue.jobs, []
        for waking in venue.waking:
            self._classes[waking.product_id - 1].drain()
        venue.waking.clear()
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
                    self.report(product, refusal(job.command))
                else:
                    self.report(product, job.events)
            except Exception:  # the rest of the batch is other clients' and other classes'
                structlog.get_logger().exception("internal error while publishing")
                for outlet in venue.filled:
                    outlet.drop_unfinished()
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
                self.report(product, [events.Cancelled(ticket.order_id, 0, CancelReason.CLOSE)])

    def bust(self, product: Product, cross_id: int) -> None:
        self.trade_log.busted.add(cross_id)
        cross = self.trade_log.cross(cross_id)
        self._oversight.count_cross(cross, -1)
        for gateway in self._gateways:
            gateway.busted(product, cross)

    def report(self, product: Product, happened: list[events.Event]) -> None:
        for event in happened:
            handler = self._handlers.get(type(event))
            if handler is not None:
                handler(product, event)

    def _accepted(self, _: Product, event: events.Accepted) -> None:
        ticket = self._venue.tickets[event.order_id]
        ticket.reporter.accepted(ticket)

    def _rejected(self, _: Product, event: events.Rejected) -> None:
        ticket = self._venue.tickets[event.order_id]
        ticket.reporter.rejected(ticket, event)
        if event.reason not in _PLAIN_REFUSALS:
            self._note_order(ticket, event)
        if event.request is not Request.CANCEL:
            self._finished.append(ticket.order_id)

    def _replaced(self, _: Product, event: events.Replaced) -> None:
        old, new = self._venue.tickets[event.order_id], self._venue.tickets[event.new_order_id]
        new.succeed(old, event.open)
        new.reporter.replaced(old, new, event)
        self._note_order(old, event)
        self._finished.append(old.order_id)

    def _pending(self, _: Product, event: events.Pending) -> None:
        ticket = self._venue.tickets[event.order_id]
        ticket.reporter.pending(ticket, event)
        if event.replaces:
            self._note_order(self._venue.tickets[event.replaces], event)
        self._note_order(ticket, event)

    def _repriced(self, product: Product, event: events.Repriced) -> None:
        if event.order_id:
            self._note_order(self._venue.tickets[event.order_id], event)
        else:
            self._note(event.participant, product, event)

    def _post_only_repriced(self, _: Product, event: events.PostOnlyRepriced) -> None:
        ticket = self._venue.tickets[event.order_id]
        ticket.price, ticket.repriced = event.price, True
        self._note_order(ticket, event)

    def _routing(self, _: Product, event: events.Routed | events.Returned | events.Withdrawn) -> None:
        self._note_order(self._venue.tickets[event.order_id], event)

    def _cancelled(self, _: Product, event: events.Cancelled) -> None:
        ticket = self._venue.tickets.get(event.order_id)
        if ticket is None:  # an away market's sweep
            return
        ticket.reporter.cancelled(ticket, event)
        if event.reason in _NOTED_CANCELS:
            self._note_order(ticket, event)
        self._finished.append(ticket.order_id)

    def _exposed(self, _: Product, event: events.Exposed) -> None:
        ticket = self._venue.tickets[event.order_id]
        if not event.update:
            self._venue.last_auction_id += 1
            ticket.auction_id = self._venue.last_auction_id
        self._note_order(ticket, event)

    def _timer_started(self, product: Product, event: events.TimerStarted) -> None:
        due = self._venue.timestamp + event.delay_ms * NS_PER_MS
        self._schedule.add(due, TimerDue(product.symbol, event.timer))
        if event.order_id:
            self._note_order(self._venue.tickets[event.order_id], event)

    def _traded(self, _: Product, event: events.Traded) -> None:
        self._venue.last_cross_id = self.trade_log.begin_cross()
        if event.condition in OPENINGS:  # its bulk print has a match id
            self._venue.last_match_id += 1

    def _executed(self, product: Product, event: events.Executed) -> None:
        venue = self._venue
        if event.liquidity is _ROUTED:
            venue.last_cross_id = self.trade_log.begin_cross()
        venue.last_match_id += 1
        ticket = venue.tickets.get(event.order_id) if event.order_id else None
        time, cross_id, match_id = venue.timestamp, venue.last_cross_id, venue.last_match_id
        if ticket is not None:
            execution = ticket.fill(event, time, cross_id, match_id)
        else:  # with no id it is an away market's sweep
            capacity = b"K" if event.quote_id is None else b"M"
            execution = execution_of(event, time, cross_id, match_id, capacity, event.quote_id)
        self.trade_log.add(execution)
        if event.side == BUY and not event.market:
            self._oversight.count_volume(event.quantity, event.paragraph)
        for tell in self._on_execution:
            tell(product, event, execution)
        if ticket is not None:
            ticket.reporter.executed(ticket, event, execution)
            if not event.open and not event.away:
                self._finished.append(ticket.order_id)
        elif event.quote_id is not None and not event.open:
            self._oversight.side_traded_out(product, event)

    def _imbalance(self, _: Product, event: events.Imbalance) -> None:
        self._venue.last_auction_id += 1

    def _quote_removed(self, product: Product, event: events.QuoteRemoved) -> None:
        self._oversight.quote_removed(product, event)
        self._note(event.participant, product, event)

    def _reentered(self, product: Product, event: events.Reentered) -> None:
        self._oversight.reentered(product, event)
        self._note(event.participant, product, event)

    def _purged(self, product: Product, event: events.Purged) -> None:
        self._venue.purges[event.reason] += 1
        self._oversight.purged(product, event)
        self._note(event.participant, product, event)
        group = self._groups.get(event.participant)
        now = self._venue.timestamp
        if group is not None and event.reason is PurgeReason.THRESHOLD and group.trigger(now):
            self._schedule.add(now, MultiTriggerPurge(group.members))

    def _state_changed(self, product: Product, event: events.StateChanged) -> None:
        self._announcements.state_changed(product, event.state)
        self._oversight.state_changed(product, event.state)

    def _note_order(self, ticket: Ticket, event: events.Event) -> None:
        if ticket.cl_ord_id:
            self._note(order_subject(ticket.account.name, ticket.cl_ord_id), ticket.instrument.product, event)

    def _note(self, subject: str, product: Product, event: events.Event) -> None:
        self.decision_log.write(
            subject, self._venue.timestamp, self._venue.last_match_id, product.symbol, event
        )


def _in_turn(first: _Handler, second: _Handler) -> _Handler:
    def both(product: Product, event: Any) -> None:
        first(product, event)
        second(product, event)

    return both
