"""The journal under the present rules, a request at a time, and which of its inputs the streams show."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Final, NamedTuple

from msgspec.structs import replace

from bxsim.exchange.day import inputs
from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.day.used_ids import retire_ids
from bxsim.exchange.gateways.codes import FRAME
from bxsim.exchange.gateways.ports import PORTS, port_of
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.matching.commands import NewOrder
from bxsim.exchange.matching.terms import Refusal, Request
from bxsim.exchange.storage.reconstruction.history import History, SentOrder
from bxsim.exchange.storage.replay import take_packets

# The class gives these, after the order has taken an id.
_REFUSALS_OF_AN_ORDER: Final = (
    Refusal.SYSTEM_CLOSED, Refusal.CLASS_CLOSED, Refusal.CLASS_FAILED, Refusal.NOT_TRADING,
    Refusal.OPENING_OVER, Refusal.NOT_REGISTERED, Refusal.TOO_MANY_ORDERS, Refusal.ORDER_PRICE_PROTECTION,
    Refusal.MARKET_ORDER_SPREAD_PROTECTION, Refusal.POST_ONLY_NOT_TRADING,
)  # fmt: skip


class Step(NamedTuple):
    position: int
    time: int
    input: Input


def split(records: Iterable[tuple[int, Input]]) -> Iterator[Step]:
    """The requests that came together get positions that differ only in their last 16 bits."""
    for number, (time, sequenced) in enumerate(records, 1):
        if isinstance(sequenced, inputs.Requests):
            for index, message in enumerate(sequenced.messages):
                yield Step(number << 16 | index, time, replace(sequenced, messages=[message]))
        else:
            yield Step(number << 16, time, sequenced)


def run(day: TradingDay, steps: Iterable[Step]) -> Iterator[Step]:
    """Gives each step once it is applied, while its jobs still wait.

    The journal's timers had the numbers that other rules gave them, so the day fires its own.
    """
    faulty = 0
    for step in steps:
        day.settle()
        while day.schedule.next_due <= step.time and not isinstance(
            due := day.schedule.first(), inputs.SystemEventDue
        ):
            if isinstance(due, inputs.TimerDue):
                time = max(day.schedule.next_due, day.venue.now)
                day.apply(time, due)
                yield Step(step.position, time, due)
                day.settle()
            else:  # the journal has the Multi-Trigger purges that there were
                day.schedule.done(due)
        if not isinstance(step.input, inputs.TimerDue) and step.position >> 16 != faulty:
            if day.apply(step.time, step.input) is not None:
                faulty = step.position >> 16  # the rest of those requests was never read
            yield step
            retire_ids(day.venue, step.input)


def withdraw_if_rejected(day: TradingDay, sent: History) -> None:
    """Takes back the order just read, if its gateway rejected it then: it would shift all later ids."""
    venue = day.venue
    job = venue.jobs[-1] if venue.jobs else None
    if job is None or job.product is None or not isinstance(job.command, NewOrder):
        return
    ticket = venue.tickets[job.command.order_id]
    reason = sent.rejected_orders.get((ticket.account.name, ticket.cl_ord_id))
    if reason is not None and not any(
        reason in ticket.reporter.reject_texts(each) for each in _REFUSALS_OF_AN_ORDER
    ):
        venue.jobs.pop()
        job.product.inbox.pop()
        del venue.tickets[ticket.order_id]
        ticket.account.ids[ticket.cl_ord_id] = 0
        if not PORTS[ticket.account.port].is_fix:  # where a rejected order takes an id too
            venue.last_order_id -= 1


def add_what_is_not_reported(day: TradingDay, order: SentOrder, cl_ord_id: bytes) -> None:
    """Takes from a request that has just been read the terms that no FIX report repeats."""
    command = day.venue.jobs[-1].command if day.venue.jobs else None
    if isinstance(command, NewOrder) and cl_ord_id == order.first_id:
        ticket = day.venue.tickets[command.order_id]
        clearing = ticket.clearing[:4] + order.ticket.clearing[4:]  # with the CMTA number
        order.ticket = replace(
            order.ticket,
            clearing=clearing,
            supplementary_id=ticket.supplementary_id,
            origin_market=ticket.origin_market,
        )
        order.min_quantity = command.min_quantity


def reports_in(day: TradingDay, packets: dict[str, list[bytes]]) -> Iterator[tuple[str, SentReport]]:
    for name, caused in packets.items():
        if name in day.venue.accounts:
            read_back = day.gateways[port_of(name)].read_back
            yield from ((name, report) for each in caused if (report := read_back(each[FRAME:])) is not None)


def shown_in_streams(
    day: TradingDay, steps: Iterable[Step], sent: History, latest: dict[str, list[bytes]]
) -> Callable[[Step], bool]:
    """For format 1 after a crash, whose streams lack up to a second. `latest` is each one's last packets.

    The streams show every input up to the last one that has a message in them. A busy stream was stored
    sooner than the others, so a login's requests from its first unanswered order on are not shown either.
    """
    answered = sent.orders.keys() | {name for name, _ in sent.rejects}
    unmatched = Counter(_likeness(day, name, packet) for name, each in latest.items() for packet in each)
    last, unanswered = 0, dict[str, int]()
    for step in run(day, steps):
        packets = take_packets(day)
        for name, caused in packets.items():
            for packet in caused:
                if unmatched[likeness := _likeness(day, name, packet)]:
                    unmatched[likeness] -= 1
                    last = step.position
        for name, report in reports_in(day, packets):
            if report.kind == "accepted" or report.request is Request.ORDER:
                if (name, report.cl_ord_id) in answered:
                    last = step.position
                    unanswered.pop(name, None)
                else:
                    unanswered.setdefault(name, step.position)
    logins = {(day.venue.accounts[name].login.name, port_of(name)): at for name, at in unanswered.items()}

    def is_shown(step: Step) -> bool:
        if isinstance(step.input, inputs.Requests):
            return (
                step.position < logins.get((step.input.login, step.input.port), last + 1)
                and step.position <= last
            )
        return step.position <= last

    return is_shown


def _likeness(day: TradingDay, name: str, packet: bytes) -> int:
    """The same for two messages that differ only in ids that other rules would have shifted."""
    report = day.gateways[port_of(name)].read_back(packet[FRAME:])
    if report is None:
        return hash((name, packet))
    return hash((name, report.kind, report.time, report.cl_ord_id, report.price, report.quantity))
