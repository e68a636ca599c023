"""The drop copy: all that happens to the orders and quotes of a login's participants, on every port."""

from typing import Final

from bxsim.exchange.gateways.codes import NO_CLEARING, cust_acct
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.fix.bodies import (
    SIDE_CODES,
    CommonFields,
    capacity,
    digits,
    price,
    send,
    terms_fields,
)
from bxsim.exchange.gateways.fix.gateway import PURGE, RESET, SessionGateway
from bxsim.exchange.gateways.fix.texts import CANCEL_TEXTS
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.gateways.members import Account, Participant
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import PurgeReason, Routing
from bxsim.protocol import fix
from bxsim.protocol.fix.encoding import decimal_text, field

_NO_FILL: Final = b"32=0\x0131=0\x019730=0\x0170=0\x01"
_NEW: Final = b"150=0\x0139=0\x01" + _NO_FILL
_CANCELLED: Final = b"150=4\x0139=4\x01" + _NO_FILL
_STRATEGIES: Final = {Routing.DNR: b"DNR", Routing.SEEK: b"FIND", Routing.SRCH: b"SRCH"}
_CANCEL_TEXTS: Final = {reason: texts[1].value for reason, texts in CANCEL_TEXTS.items()}
_NOTICES: Final = {
    PurgeReason.USER: b"531=8\x01" + PURGE,
    PurgeReason.STAFF: b"531=8\x01",
    PurgeReason.DISCONNECT: b"531=8\x01",
    PurgeReason.THRESHOLD: b"531=9\x01",
    PurgeReason.MULTI_TRIGGER: b"531=9\x01",
}


class DropGateway(SessionGateway):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self._common = CommonFields(venue, False)
        if any(each.config.fix is not None for each in venue.logins.values()):
            self.handlers = {
                events.Accepted: self._accepted,
                events.Replaced: self._replaced,
                events.Cancelled: self._cancelled,
                events.Purged: self._purged,
                events.Reentered: self._reentered,
            }
            self.on_execution = self._executed
            venue.on_kill_switch.append(self._kill_switch)

    def busted(self, product: Product, cross: list[Execution]) -> None:
        """As in a manual trade, the order's own figures are zero."""
        for each in cross:
            accounts = self.accounts_of.get(each.participant)
            if accounts is None or not (each.login or each.capacity == b"M"):  # else an away market's sweep
                continue
            body = b"%b17=%d-B\x0120=1\x0119=%d\x01150=2\x01%b%b38=0\x0114=0\x01151=0\x016=0\x01" % (
                _head(each.cl_ord_id, each.first_order_id or each.order_id, each.participant.encode()),
                each.match_id,
                each.match_id,
                self._fill(each),
                self._side_of(each),
            )
            _send_to_all(accounts, body + self._common.time())

    def _accepted(self, _: Product, event: events.Accepted) -> None:
        ticket = self.venue.tickets[event.order_id]
        accounts = self.accounts_of.get(ticket.participant.name)
        if accounts is not None and ticket.cl_ord_id:
            self._copy(accounts, ticket, digits(ticket.order_id) + b"-0", _NEW, ticket.quantity, b"")

    def _replaced(self, _: Product, event: events.Replaced) -> None:
        ticket = self.venue.tickets[event.new_order_id]
        accounts = self.accounts_of.get(ticket.participant.name)
        if accounts is not None:
            old_id = self.venue.tickets[event.order_id].cl_ord_id.rstrip()
            news = b"41=%b\x01150=5\x0139=%b\x01%b" % (old_id, b"1" if ticket.executed else b"5", _NO_FILL)
            self._copy(accounts, ticket, digits(ticket.order_id) + b"-5", news, event.open, b"")

    def _cancelled(self, _: Product, event: events.Cancelled) -> None:
        ticket = self.venue.tickets.get(event.order_id)
        if ticket is not None and ticket.cl_ord_id:
            accounts = self.accounts_of.get(ticket.participant.name)
            if accounts is not None:
                reason = _CANCEL_TEXTS[event.reason]
                self._copy(accounts, ticket, digits(ticket.order_id) + b"-4", _CANCELLED, 0, reason)

    def _executed(self, _: Product, event: events.Executed, execution: Execution) -> None:
        accounts = self.accounts_of.get(event.participant)
        if accounts is None:
            return
        ticket = self.venue.tickets.get(event.order_id)
        if ticket is None and event.quote_id is None:  # an away market's sweep
            return
        leaves = event.open + event.away
        news = (b"150=1\x0139=1\x01" if leaves else b"150=2\x0139=2\x01") + self._fill(execution)
        if ticket is not None and ticket.cl_ord_id:
            self._copy(accounts, ticket, digits(execution.match_id), news, leaves, b"")
            return
        # A quote has no chain, so its figures are those of this execution alone.
        executed = event.quantity if ticket is None else ticket.executed
        body = b"%b17=%d\x0120=0\x01%b%b44=%b\x0138=%d\x0114=%d\x01151=%d\x016=%b\x01%b" % (
            _head(b"", event.order_id, event.participant.encode()),
            execution.match_id,
            news,
            self._side_of(execution),
            price(event.price if ticket is None else ticket.price),
            executed + leaves,
            executed,
            leaves,
            price(event.price) if ticket is None else _average_price(ticket),
            self._common.time(),
        )
        _send_to_all(accounts, body)

    def _copy(
        self, accounts: list[Account], ticket: Ticket, exec_id: bytes, news: bytes, leaves: int, reason: bytes
    ) -> None:
        text = ticket.supplementary_id + reason
        body = b"%b17=%b\x0120=0\x01%b%b%b76=%b\x01%b%b38=%b\x0114=%b\x01151=%b\x016=%b\x01%b" % (
            _head(ticket.cl_ord_id, ticket.first_order_id, ticket.participant.name.encode()),
            exec_id,
            news,
            self._common.series(ticket.instrument),
            terms_fields(ticket),
            _STRATEGIES[ticket.instructions.routing],
            _clearing(ticket.clearing, ticket.echo),
            b"58=%b\x01" % text if text else b"",
            digits(ticket.quantity),
            digits(ticket.executed),
            digits(leaves),
            _average_price(ticket),
            self._common.time(),
        )
        _send_to_all(accounts, body)

    def _fill(self, execution: Execution) -> bytes:
        return b"32=%b\x0131=%b\x019730=%b\x0170=%b\x01%b" % (
            digits(execution.quantity),
            price(execution.price),
            digits(execution.liquidity),
            digits(execution.cross_id),
            self._common.market(execution.market),
        )

    def _side_of(self, execution: Execution) -> bytes:
        """What the record of an execution has of its order, quote or sweep."""
        fields = b"%b54=%b\x0147=%b\x01" % (
            self._common.series(self.venue.all_instruments[execution.instrument_id - 1]),
            SIDE_CODES[execution.side],
            capacity(execution.capacity),
        )
        if execution.login:
            fields += b"77=O\x01" if execution.opens else b"77=C\x01"
            return (
                fields + _clearing(execution.clearing, execution.echo) + field(58, execution.supplementary_id)
            )
        if execution.quote_id is not None:
            fields += b"117=%016X\x01" % execution.quote_id
        return fields + (b"59=3\x01" if execution.order_id else b"59=0\x01")

    def _purged(self, product: Product, event: events.Purged) -> None:
        if event.reason in _NOTICES:  # a halt is no matter of risk
            self._notify(event.participant, product, _NOTICES[event.reason])

    def _reentered(self, product: Product, event: events.Reentered) -> None:
        self._notify(event.participant, product, b"531=8\x01" + RESET)

    def _notify(self, participant: str, product: Product, what: bytes) -> None:
        for account in self.accounts_of.get(participant, []):
            account.notices += 1
            whose = field(109, participant) + field(311, product.symbol)
            send(account, b"35=r\x01%b37=%d\x01%b" % (what, account.notices, whose))

    def _kill_switch(self, target: Participant, on: bool, firm_id: bytes, request_id: bytes) -> None:
        for account in self.accounts_of.get(target.name, []):
            send(account, self.kill_switch_notice(account, target, on) + field(109, target.name))


def _head(cl_ord_id: bytes, order_id: int, participant: bytes) -> bytes:
    """50 and 57 belong to the header, so they come first."""
    if not cl_ord_id:
        return b"35=8\x0150=INET\x0137=%d\x01109=%b\x01" % (order_id, participant)
    name = cl_ord_id.rstrip() if cl_ord_id[-1] == 32 else cl_ord_id  # OTTO pads its ids
    return b"35=8\x0150=INET\x0157=%b\x0137=%b\x01109=%b\x0111=%b\x01" % (
        name[:4],
        digits(order_id),
        participant,
        name,
    )


def _clearing(clearing: bytes, echo: bytes) -> bytes:
    """A FIX order's echo has its accounts in full."""
    if clearing == NO_CLEARING:
        return echo
    accounts = echo or field(1, cust_acct(clearing).rstrip()) + field(440, clearing[4:8].rstrip())
    return accounts + field(439, int.from_bytes(clearing[:4]) or None)


def _average_price(ticket: Ticket) -> bytes:
    """To six places, rounded half up."""
    contracts = ticket.executed
    if not contracts:
        return b"0"
    if ticket.value % contracts == 0:
        return price(ticket.value // contracts)
    return decimal_text((ticket.value * 20_000 + contracts) // (2 * contracts), 6)


def _send_to_all(accounts: list[Account], body: bytes) -> None:
    for account in accounts:
        send(account, body)


DROP: Final = Port("drop", "FIX", "drop copy", "FIX", DropGateway, fix.decode)
