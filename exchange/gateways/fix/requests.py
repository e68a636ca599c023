"""FIX requests become commands."""

from functools import partial
from typing import Final

from bxsim.exchange.gateways.codes import with_cust_acct
from bxsim.exchange.gateways.fix import terms
from bxsim.exchange.gateways.fix.reports import CANCEL, REPLACE, FixReports
from bxsim.exchange.gateways.fix.terms import Refused, refused
from bxsim.exchange.gateways.members import Account, Participant
from bxsim.exchange.gateways.products import Instrument
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.commands import ReplaceOrder
from bxsim.protocol.fix import checks
from bxsim.protocol.fix.dialect import ORDERS
from bxsim.protocol.fix.fields import FIELDS
from bxsim.protocol.fix.parsing import Fields, integer, parse
from bxsim.protocol.fix.texts import CancelRejectText, OrderText, OurText

_RULES: Final = checks.rules(ORDERS, "client")
_ORDER_RULES: Final = _RULES[b"D"]
_CANCEL_RULES: Final = _RULES[b"F"]
_REPLACE_RULES: Final = _RULES[b"G"]
_LONGEST_ID: Final = FIELDS[11].length
_MOST_SPELLINGS: Final = 100_000


class FixRequests:
    def __init__(self, venue: Venue, reports: FixReports) -> None:
        self._venue = venue
        self._reports = reports
        self._instruments: dict[bytes, Instrument] = {}  # by the ways in which requests have named them

    def read(self, account: Account, requests: list[bytes]) -> None:
        for fields in account.parsed or [parse(each) for each in requests]:
            account.next_expected = integer(fields[34]) + 1
            msg_type, cl_ord_id = fields[35], fields[11]
            if msg_type == b"q":
                self._venue.then(partial(self._reports.purge_unsupported, account, fields))
                continue
            usable = (
                len(cl_ord_id) <= _LONGEST_ID and terms.is_printable(cl_ord_id) and not cl_ord_id.isspace()
            )
            if usable:
                if account.has_used(cl_ord_id):  # taken for a resend, whatever PossResend (97) says
                    continue
                account.ids[cl_ord_id] = 0
            if msg_type == b"D":
                self._new_order(account, fields, usable)
            else:
                self._change(account, fields, usable, msg_type == b"G")

    def _new_order(self, account: Account, fields: Fields, usable_id: bool) -> None:
        order_id = self._venue.next_order_id()  # a reject needs it too, for its ExecID
        try:
            _check_id(usable_id)
            self._enter(account, fields, order_id)
        except Refused as refusal:
            reason, tag = refusal.args
            self._venue.then(partial(self._reports.reject_order, account, order_id, fields, reason, tag))

    def _enter(self, account: Account, fields: Fields, order_id: int) -> None:
        venue, login = self._venue, account.login.config.fix
        assert login is not None
        terms.check_values(_ORDER_RULES, fields)
        participant = _participant(account, fields.get(109))
        instrument = self._instrument(fields)
        if instrument is None or instrument.instrument_id not in venue.instruments:
            raise refused(OrderText.UNKNOWN_SYMBOL)
        quantity = terms.quantity(fields)
        least = terms.min_quantity(fields, quantity)
        instructions = terms.order_terms(fields, least > 0, login)
        cents = terms.price(fields, instructions)
        terms.check_clearing(fields, instructions)
        cl_ord_id = fields[11]
        ticket = Ticket(
            order_id,
            self._reports,
            account,
            participant,
            instrument,
            cl_ord_id,
            instructions,
            terms.clearing(fields),
            cents,
            b"",
        )
        ticket.echo = terms.echo(fields)
        ticket.supplementary_id = terms.free_text(fields, 58)
        ticket.origin_market = fields.get(207, b"")
        if participant.killed:
            raise refused(OrderText.KILLSWITCH_TRIGGERED)
        account.ids[cl_ord_id] = order_id
        venue.tickets[order_id] = ticket
        venue.submit(instrument.product, ticket.new_order(quantity, least))

    def _instrument(self, fields: Fields) -> Instrument | None:
        """It may have been delisted."""
        key = terms.series_key(fields)
        instrument = self._instruments.get(key)
        if instrument is None:
            symbol = terms.series(fields)
            instrument = None if symbol is None else self._venue.find_instrument(symbol)
            if instrument is not None:
                if len(self._instruments) >= _MOST_SPELLINGS:
                    self._instruments.clear()
                self._instruments[key] = instrument
        return instrument

    def _change(self, account: Account, fields: Fields, usable_id: bool, is_replace: bool) -> None:
        """An order whose end is not yet published passes here, and gets the same reject as if it had been."""
        venue = self._venue
        order_id = venue.next_order_id() if is_replace else 0  # so that no id depends on what is published
        cl_ord_id, orig_cl_ord_id = fields[11], fields[41]
        known = account.ids.get(orig_cl_ord_id, 0) != 0  # a later order may have the id when this is answered
        try:
            old = venue.tickets.get(account.ids.get(orig_cl_ord_id, 0))
            if old is None:
                raise refused(CancelRejectText.TARGET_NOT_FOUND)
            _check_id(usable_id)
            _check_target(fields, old, self._instrument(fields), is_replace)
            if is_replace:
                self._replace(old, fields, order_id)
            else:
                terms.check_values(_CANCEL_RULES, fields)
                venue.submit(old.instrument.product, old.cancel(cl_ord_id))
        except Refused as refusal:
            request, (reason, tag) = REPLACE if is_replace else CANCEL, refusal.args
            reject = self._reports.reject_change
            venue.then(partial(reject, account, request, cl_ord_id, orig_cl_ord_id, reason, tag, known))

    def _replace(self, old: Ticket, fields: Fields, order_id: int) -> None:
        terms.check_values(_REPLACE_RULES, fields)
        quantity = terms.quantity(fields)
        instructions = terms.replace_terms(fields, old.instructions)
        cents = terms.price(fields, instructions)
        account, cl_ord_id = old.account, fields[11]
        ticket = Ticket(
            order_id,
            self._reports,
            account,
            old.participant,
            old.instrument,
            cl_ord_id,
            instructions,
            old.clearing,
            cents,
            b"",
        )
        ticket.orig_cl_ord_id, ticket.first_order_id = old.cl_ord_id, old.first_order_id
        ticket.echo, ticket.supplementary_id = old.echo, old.supplementary_id
        ticket.origin_market = old.origin_market
        if 1 in fields:
            ticket.echo = terms.echo_with_account(old.echo, fields[1])
            ticket.clearing = with_cust_acct(old.clearing, fields[1])
        account.ids[cl_ord_id] = order_id
        self._venue.tickets[order_id] = ticket
        # Only a new price or a larger quantity loses time priority, so another account is no amendment.
        command = ReplaceOrder(
            old.order_id, order_id, cents, quantity, instructions.tif, original_stands=True
        )
        self._venue.submit(old.instrument.product, command)


def _check_id(usable: bool) -> None:
    if not usable:
        raise refused(OrderText.FEATURE_NOT_SUPPORTED, 11)


def _participant(account: Account, client_id: bytes | None) -> Participant:
    own = account.login.participants
    participant = next(iter(own.values()), None) if client_id is None else own.get(client_id.ljust(4))
    if participant is None:
        raise refused(OurText.INVALID_FIRM)
    return participant


def _check_target(fields: Fields, old: Ticket, instrument: Instrument | None, is_replace: bool) -> None:
    if 109 in fields and fields[109].ljust(4) != old.participant.badge:
        raise refused(OurText.INVALID_FIRM)
    if terms.SIDES.get(fields[54]) != old.instructions.side_code:
        raise refused(CancelRejectText.CANCEL_BUY_SELL_MISMATCH)
    if instrument is not old.instrument:
        raise refused(
            CancelRejectText.DONT_REPLACE_SYMBOL if is_replace else CancelRejectText.CANCEL_SYMBOL_MISMATCH
        )
