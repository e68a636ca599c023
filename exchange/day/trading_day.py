"""One session as a state machine: the same start and inputs always give the same packets."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

import structlog

from bxsim.exchange.day import inputs, staff_actions
from bxsim.exchange.day.carried_orders import restore_order
from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.listed_series import ListedSeries
from bxsim.exchange.day.option_class import OptionClass
from bxsim.exchange.day.oversight import Oversight
from bxsim.exchange.day.publisher import Publisher
from bxsim.exchange.day.schedule import Schedule
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.day.times import HOUR, MINUTE, midnight
from bxsim.exchange.gateways.otto.requests import OttoRequests
from bxsim.exchange.gateways.sqf.replies import SqfReplies
from bxsim.exchange.gateways.sqf.requests import SqfRequests
from bxsim.exchange.gateways.venue import Product, ProtocolFault, Venue
from bxsim.exchange.matching import commands
from bxsim.exchange.matching.multi_trigger import MultiTrigger
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import Phase, PurgeReason
from bxsim.protocol.values import EventCode

OPENING: Final = 9 * HOUR + 30 * MINUTE


class TradingDay:
    def __init__(self, start: DayStart) -> None:
        config = start.config
        self.start = start
        self.midnight = midnight(start.date)
        self.close = (13 if start.half_day else 16) * HOUR
        self.over = False
        self.requests: dict[str, int] = {"otto": 0, "sqf": 0}
        self.clock_moved_to = start.instant
        self.connections: dict[int, inputs.Connected] = {}
        self.venue = venue = Venue(config, start.carry.last_order_id)
        self.schedule = Schedule()
        self.classes = [OptionClass(product, config) for product in venue.products]
        self.groups: dict[str, MultiTrigger] = {}  # by member
        for each in config.multi_triggers:
            self.groups |= dict.fromkeys(
                each.members, MultiTrigger(each.members, each.triggers, each.interval_ms)
            )
        self.oversight = Oversight(start, venue)
        self.publisher = Publisher(venue, self.classes, self.schedule, self.groups, self.oversight)
        self.listing = ListedSeries(self)
        self._otto = OttoRequests(venue, self.publisher.otto)
        self._sqf = SqfRequests(venue, SqfReplies(venue), self.publisher.sqf)
        self._handlers: dict[type[Input], Callable[[Any], None]] = {
            inputs.Requests: self._requests,
            inputs.Connected: self._connected,
            inputs.Disconnected: self._disconnected,
            inputs.SystemEventDue: self._system_event,
            inputs.TimerDue: self._timer,
            inputs.MultiTriggerPurge: self._multi_trigger_purge,
            **{kind: partial(handler, self) for kind, handler in staff_actions.HANDLERS.items()},
            **self.oversight.handlers,
            **self.listing.handlers,
        }
        self._begin()

    def apply(self, time: int, sequenced: Input) -> str | None:
        """Hands an input's commands to the classes. Returns the client's protocol fault, if it made one."""
        if not isinstance(sequenced, inputs.Requests):
            self.settle()  # so that it finds the same state however the requests before it were batched
        self.venue.now = time
        try:
            self._handlers[type(sequenced)](sequenced)
        except ProtocolFault as fault:
            return str(fault)
        except Exception:  # it is in the journal by now, so it must not stop every recovery as well
            structlog.get_logger().exception("internal error", input=type(sequenced).__name__)
            return "the exchange had an internal error while reading this request"
        return None

    def settle(self) -> None:
        """Publishes every job, first matching any that its class's task has not come to."""
        venue = self.venue
        if not venue.jobs:
            return
        jobs, venue.jobs = venue.jobs, []
        for product in venue.waking:
            self.classes[product.product_id - 1].drain()
        venue.waking.clear()
        self.publisher.publish(jobs)

    def state_of(self, product: Product) -> ClassState:
        return self.classes[product.product_id - 1].engine.state

    def close_of(self, product: Product) -> int:
        return self.close + (15 * MINUTE if product.config.late_close else 0)

    def last_close(self) -> int:
        return max(map(self.close_of, self.venue.products))

    def _begin(self) -> None:
        venue, publisher = self.venue, self.publisher
        publisher.announcements.system_event(EventCode.START_OF_MESSAGES)
        self.listing.begin()
        for login in venue.logins.values():
            publisher.sqf.permissions(login)
        for product in venue.products:
            for each in self.state_of(product).settings.market_makers:
                publisher.sqf.rapid_fire_settings(venue.participants[each.participant], product, each.risk)
                publisher.sqf.risk_parameters(venue.participants[each.participant], product, each.risk)
        for order in self.start.carry.orders:
            restore_order(venue, order)
        self.settle()
        for time, code in (
            (7 * HOUR, EventCode.START_OF_SYSTEM_HOURS),
            (OPENING, EventCode.OPENING_PROCESS),
            (self.close, EventCode.END_OF_NORMAL_HOURS),
            (self.close + 15 * MINUTE, EventCode.END_OF_LATE_HOURS),
            (17 * HOUR + 30 * MINUTE, EventCode.END_OF_SYSTEM_HOURS),
            (17 * HOUR + 35 * MINUTE, EventCode.END_OF_MESSAGES),
        ):
            self.schedule.add(time, inputs.SystemEventDue(code.value))

    def _requests(self, requests: inputs.Requests) -> None:
        login = self.venue.logins[requests.login]
        self.requests[requests.port] += len(requests.messages)
        if requests.port == "otto":
            self._otto.read(login, requests.messages)
        else:
            self._sqf.read(login, requests.connection, requests.messages)

    def _connected(self, connected: inputs.Connected) -> None:
        self.connections[connected.connection] = connected
        login = self.venue.logins[connected.login]
        if connected.port == "otto":
            self._otto.connected(login)
        else:
            self._sqf.connected(login)

    def _disconnected(self, disconnected: inputs.Disconnected) -> None:
        del self.connections[disconnected.connection]
        login = self.venue.logins[disconnected.login]
        if disconnected.port == "otto":
            self._otto.disconnected(login)
        else:
            self._sqf.disconnected(login)

    def _system_event(self, due: inputs.SystemEventDue) -> None:
        self.schedule.done(due)
        code = EventCode(due.event_code)
        self.venue.then(lambda: self.publisher.announcements.system_event(code))
        self.over = code is EventCode.END_OF_MESSAGES
        for product in self.venue.products:
            close = (
                EventCode.END_OF_LATE_HOURS if product.config.late_close else EventCode.END_OF_NORMAL_HOURS
            )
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

    def _timer(self, due: inputs.TimerDue) -> None:
        self.schedule.done(due)
        self.venue.submit(self.venue.product_named[due.symbol], commands.TimerExpired(due.timer))

    def _multi_trigger_purge(self, due: inputs.MultiTriggerPurge) -> None:
        self.schedule.done(due)
        for member in due.members:
            for product in self.venue.participants[member].products.values():
                self.venue.submit(product, commands.Purge(member, PurgeReason.MULTI_TRIGGER))
