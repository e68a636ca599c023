"""One session as a state machine: the same start and inputs always give the same packets."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

import structlog

from bxsim.exchange.day import inputs
from bxsim.exchange.day.announcements import Announcements
from bxsim.exchange.day.books_in_use import BooksInUse
from bxsim.exchange.day.carried_orders import restore_order
from bxsim.exchange.day.config_changes import NextConfig
from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.listed_series import ListedSeries
from bxsim.exchange.day.option_class import OptionClass
from bxsim.exchange.day.oversight import Oversight
from bxsim.exchange.day.publisher import Publisher
from bxsim.exchange.day.record_file import RecordFile
from bxsim.exchange.day.schedule import Schedule
from bxsim.exchange.day.staff_actions import StaffActions
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.day.times import HOUR, MINUTE, midnight
from bxsim.exchange.gateways.gateway import RiskSetting
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.venue import ProtocolFault, Venue
from bxsim.exchange.matching import commands
from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.terms import CancelReason, Phase, PurgeReason
from bxsim.protocol.values import EventCode

OPENING: Final = 9 * HOUR + 30 * MINUTE
INTERNAL_ERROR: Final = "the exchange had an internal error while reading this request"

_UNSETTLED: Final = (inputs.Requests, inputs.SessionMessages)  # these need not wait for the classes


class TradingDay:
    def __init__(self, start: DayStart, begin: bool = True) -> None:
        """It does not begin if it is to be given a checkpoint's state."""
        config = start.config
        self.start = start
        self.midnight = midnight(start.date)
        self.close = (13 if start.half_day else 16) * HOUR
        self.over = False
        self.requests: dict[str, int] = {name: 0 for name, port in PORTS.items() if not port.read_only}
        self.clock_moved_to = start.instant
        self.played = start.carry.played
        self.connections: dict[int, inputs.Connected] = {}
        self.venue = venue = Venue(config, start.carry.last_order_id, self.midnight, start.date)
        venue.carried_since = {each.order_id: each.date for each in start.carry.orders if each.date}
        self.schedule = Schedule()
        self.books_in_use = in_use = BooksInUse(config.limits.unpacked_books)
        self.classes = [OptionClass(product, config, in_use) for product in venue.products]
        self.groups: dict[str, MultiTrigger] = {}  # by member
        for each in config.multi_triggers:
            self.groups |= dict.fromkeys(
                each.members, MultiTrigger(each.members, each.triggers, each.interval_ms)
            )
        self.gateways = {name: port.gateway(venue, name) for name, port in PORTS.items()}
        gateways = list(self.gateways.values())
        for login in venue.logins.values():
            for gateway in gateways:
                gateway.open_account(login)
        self.announcements = Announcements(gateways)
        self.oversight = Oversight(start, venue, self.announcements)
        self.next_config = NextConfig(config, self.oversight.joined)
        self.publisher = Publisher(
            venue, gateways, self.announcements, self.classes, self.schedule, self.groups, self.oversight
        )
        self.settle = self.publisher.settle
        self.state_of = self.publisher.state_of
        self.listing = ListedSeries(start, venue, self.publisher, self.announcements, self.oversight)
        self._handlers: dict[type[Input], Callable[[Any], None]] = {
            inputs.Requests: self._requests,
            inputs.Connected: self._connected,
            inputs.Disconnected: self._disconnected,
            inputs.SessionMessages: self._session_messages,
            inputs.FeedConnected: _only_recorded,
            inputs.FeedDisconnected: _only_recorded,
            inputs.HeartbeatLate: _only_recorded,
            inputs.SystemEventDue: self._system_event,
            inputs.TimerDue: self._timer,
            inputs.MultiTriggerPurge: self._multi_trigger_purge,
            inputs.ClockMoved: self._clock_moved,
            inputs.Played: self._played,
            **StaffActions(venue, self.publisher, self.groups).handlers,
            **self.oversight.handlers,
            **self.listing.handlers,
        }
        if begin:
            self._begin()

    def apply(self, time: int, sequenced: Input) -> str | None:
        """Hands an input's commands to the classes. Returns the client's protocol fault, if it made one."""
        if not isinstance(sequenced, _UNSETTLED):
            self.settle()  # so that it finds the same state however the requests before it were batched
        self.venue.now = time
        try:
            self._handlers[type(sequenced)](sequenced)
        except ProtocolFault as fault:
            return str(fault)
        except Exception:  # it is in the journal by now, so it must not stop every recovery as well
            structlog.get_logger().exception("internal error", input=type(sequenced).__name__)
            return INTERNAL_ERROR
        return None

    def instant(self) -> int:
        """Where the clock stood at the last input."""
        return max(self.clock_moved_to, self.midnight + self.venue.now if self.venue.now else 0)

    def close_of(self, product: Product) -> int:
        return self.close + (15 * MINUTE if product.config.late_close else 0)

    def last_close(self) -> int:
        return max(map(self.close_of, self.venue.products))

    def logs(self) -> dict[str, RecordFile]:
        """The trades and then the decisions, by the names of their files."""
        self.publisher.trade_log.end_cross()
        return {"trades": self.publisher.trade_log.records, "decisions": self.publisher.decision_log.records}

    def timetable(self) -> dict[EventCode, int]:
        """The day's system events after its start, with their times."""
        return {
            EventCode.START_OF_SYSTEM_HOURS: 7 * HOUR,
            EventCode.OPENING_PROCESS: OPENING,
            EventCode.END_OF_NORMAL_HOURS: self.close,
            EventCode.END_OF_LATE_HOURS: self.close + 15 * MINUTE,
            EventCode.END_OF_SYSTEM_HOURS: 17 * HOUR + 30 * MINUTE,
            EventCode.END_OF_MESSAGES: 17 * HOUR + 35 * MINUTE,
        }

    def risk_settings(self, products: list[Product]) -> list[RiskSetting]:
        return [
            (self.venue.participants[name], product, maker.thresholds.risk)
            for product in products
            for name, maker in self.state_of(product).market_makers.items()
        ]

    def begin_phase(self, product: Product, code: EventCode) -> None:
        """Does in one class what a system event calls for."""
        close = EventCode.END_OF_LATE_HOURS if product.config.late_close else EventCode.END_OF_NORMAL_HOURS
        phases = {
            EventCode.START_OF_SYSTEM_HOURS: Phase.PRE_OPEN,
            EventCode.OPENING_PROCESS: Phase.OPEN,
            close: Phase.CLOSED,
            EventCode.END_OF_SYSTEM_HOURS: Phase.SYSTEM_CLOSED,
        }
        if code in phases:
            self.venue.submit(product, commands.BeginPhase(phases[code]))
        if code is close:
            if self.classes[product.product_id - 1].failed:
                self.venue.then(partial(self.publisher.cancel_all, product))
            self.listing.expire(product)
            self.cancel_what_is_removed(product)

    def cancel_what_is_removed(self, product: Product) -> None:
        """The orders that the next session's config has no place for."""
        for order_id in self.state_of(product).orders:
            ticket = self.venue.tickets.get(order_id)
            if ticket is not None and not self.next_config.has_place_for(ticket):
                self.venue.submit(product, commands.EndOrder(order_id, CancelReason.REMOVED))

    def _begin(self) -> None:
        venue = self.venue
        self.announcements.system_event(EventCode.START_OF_MESSAGES)
        self.listing.begin(venue.products)
        self.announcements.permissions(venue.products, self.risk_settings(venue.products))
        for order in self.start.carry.orders:
            restore_order(venue, self.gateways[order.port], order)
        self.settle()
        for code, time in self.timetable().items():
            self.schedule.add(time, inputs.SystemEventDue(code.value))

    def _requests(self, requests: inputs.Requests) -> None:
        account = self.venue.logins[requests.login].accounts[requests.port]
        self.requests[requests.port] += len(requests.messages)
        self.gateways[requests.port].read(account, requests.connection, requests.messages)

    def _session_messages(self, messages: inputs.SessionMessages) -> None:
        account = self.venue.logins[messages.login].accounts[messages.port]
        account.next_expected, account.base = messages.next_expected, messages.base
        self.gateways[messages.port].send_session_messages(account, messages.sent)

    def _connected(self, connected: inputs.Connected) -> None:
        self.connections[connected.connection] = connected
        self.venue.logins[connected.login].accounts[connected.port].connections += 1

    def _disconnected(self, disconnected: inputs.Disconnected) -> None:
        del self.connections[disconnected.connection]
        account = self.venue.logins[disconnected.login].accounts[disconnected.port]
        account.connections -= 1
        self.gateways[disconnected.port].disconnected(account)

    def _clock_moved(self, moved: inputs.ClockMoved) -> None:
        self.clock_moved_to = moved.instant

    def _played(self, played: inputs.Played) -> None:
        self.played = played

    def _system_event(self, due: inputs.SystemEventDue) -> None:
        self.schedule.done(due)
        code = EventCode(due.event_code)
        self.venue.then(lambda: self.announcements.system_event(code))
        self.over = code is EventCode.END_OF_MESSAGES
        for product in self.venue.products:
            self.begin_phase(product, code)

    def _timer(self, due: inputs.TimerDue) -> None:
        self.schedule.done(due)
        self.venue.submit(self.venue.product_named[due.symbol], commands.TimerExpired(due.timer))

    def _multi_trigger_purge(self, due: inputs.MultiTriggerPurge) -> None:
        self.schedule.done(due)
        for member in due.members:
            for product in self.venue.participants[member].products.values():
                self.venue.submit(product, commands.Purge(member, PurgeReason.MULTI_TRIGGER))


def _only_recorded(_: Input) -> None:
    """It is in the journal for the audit."""
