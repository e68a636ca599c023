"""OTTO requests become commands."""

from functools import partial
from typing import Final

from librt.strings import read_u16_be, read_u32_be, read_u64_be

from bxsim.exchange.gateways.codes import (
    CENT_IN_P6,
    MAX_QUANTITY,
    NO_CLEARING,
    printable,
    to_cents,
    with_cust_acct,
)
from bxsim.exchange.gateways.instructions import Instructions, Invalid, require
from bxsim.exchange.gateways.members import Account, Participant
from bxsim.exchange.gateways.otto.order_forms import LONG, SHORT, KnownInstructions, OrderForm
from bxsim.exchange.gateways.otto.reports import OttoReports
from bxsim.exchange.gateways.otto.request_types import (
    CANCEL,
    KILL_SWITCH,
    MASS_CANCEL,
    NEW_LONG,
    NEW_ROUTABLE,
    NEW_SHORT,
    REPLACE,
    RequestType,
    type_of,
)
from bxsim.exchange.gateways.products import Job, Product
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.gateways.venue import ProtocolFault, Venue
from bxsim.exchange.matching.commands import CancelOrder, MassCancel, ReplaceOrder
from bxsim.exchange.matching.terms import CancelReason
from bxsim.protocol import otto
from bxsim.protocol.layout import span, unpacker
from bxsim.protocol.otto import RejectCode

_unpack_long_only: Final = unpacker(
    otto.NewOrderLong,
    ("cmta", "cust_acct"),
    "preferred_party",
    "min_qty",
    "flash_inst",
    ("display_qty", "display_high_qty"),
    "stock_leg_short_sale",
    "persist_inst",
).unpack_from
_unpack_replace: Final = unpacker(otto.ReplaceOrder).unpack
_unpack_mass_cancel: Final = unpacker(otto.MassCancel).unpack
_unpack_kill_switch: Final = unpacker(otto.KillSwitchRequest).unpack
_unpack_subscription: Final = unpacker(otto.SubscriptionRequest).unpack

# Where these lie in every request that has them.
_FIRM_AT: Final[int] = span(otto.CancelOrder, "firm_id").start
_INSTRUMENT_AT: Final[int] = span(otto.NewOrderShort, "instrument_id").start
_ORIG_ID: Final = span(otto.ReplaceOrder, "orig_cl_ord_id")
_ROUTING: Final = span(otto.NewOrderRoutable, "routing")
_LONG_TIF: Final = span(otto.NewOrderLong, "tif")
_LONG_CAPACITY: Final = span(otto.NewOrderLong, "capacity")
_MAX_CMTA: Final = 99_999
_NO_RESERVE: Final = b"\0\0NN\0\0\0\0"
_ID_SIZE: Final = 16
_BLANK_ID: Final = b" " * _ID_SIZE

# Cross, complex instrument and modify trade requests are not simulated. This is where their ids lie.
_UNSUPPORTED: Final = {b"X": slice(24, 40), b"S": slice(5, 21), b"M": slice(5, 21)}


class OttoRequests:
    def __init__(self, venue: Venue, reports: OttoReports) -> None:
        self._venue = venue
        self._reports = reports
        self._instructions = KnownInstructions()

    def read(self, account: Account, requests: list[bytes]) -> None:
        for request in requests:
            kind = type_of(request)
            if kind is None or not kind.fits(request):
                self._malformed(account, request, kind)
                continue
            client_id = request[kind.id_at : kind.id_at + _ID_SIZE]
            try:
                if kind is CANCEL:
                    self._cancel(account, request, client_id)
                elif not account.has_used(client_id):
                    self._with_new_id(kind, account, request, client_id)
                elif kind is REPLACE:
                    self._replace_with_used_id(account, request, client_id)
                # OTTO 8.1.1: any other is taken for a resend, and dropped silently.
            except Invalid as invalid:
                if kind is not CANCEL and client_id != _BLANK_ID:
                    account.ids[client_id] = 0
                self._reject(account, request, client_id, invalid.args[0])

    def _with_new_id(self, kind: RequestType, account: Account, request: bytes, client_id: bytes) -> None:
        if client_id == _BLANK_ID:
            raise Invalid(RejectCode.INVALID_CLIENT_ORDER_ID)
        if kind is NEW_SHORT:
            self._new_order_short(account, request, client_id)
        elif kind is NEW_LONG or kind is NEW_ROUTABLE:
            self._new_order_long(account, request, client_id)
        else:
            account.ids[client_id] = 0
            if kind is REPLACE:
                self._replace(account, request, client_id)
            elif kind is MASS_CANCEL:
                self._mass_cancel(account, request, client_id)
            elif kind is KILL_SWITCH:
                self._kill_switch(account, request, client_id)
            else:
                self._subscribe(account, request, client_id)

    def _malformed(self, account: Account, request: bytes, kind: RequestType | None) -> None:
        if not request:
            raise ProtocolFault("an Unsequenced Data packet is empty: it must hold one OTTO request")
        if kind is None:
            client_id = request[_UNSUPPORTED.get(request[:1], slice(0))]
            self._reject(account, request, printable(client_id), RejectCode.INVALID_MESSAGE_TYPE)
        elif len(request) != kind.size:
            client_id = request[kind.id_at : kind.id_at + _ID_SIZE]
            self._reject(account, request, printable(client_id), RejectCode.INVALID_FORMAT)
        else:
            raise ProtocolFault(f"a text field of {kind.name} holds a byte that is not printable ASCII")

    def _reject(self, account: Account, request: bytes, client_id: bytes, code: int) -> None:
        self._venue.then(partial(self._reports.reject, account, printable(request[:1]), client_id, code))

    def _new_order_short(self, account: Account, request: bytes, cl_ord_id: bytes) -> None:
        quantity: int = read_u16_be(request, SHORT.quantity_at)
        self._new_order(account, request, cl_ord_id, SHORT, quantity, b"", NO_CLEARING, 0)

    def _new_order_long(self, account: Account, request: bytes, cl_ord_id: bytes) -> None:
        clearing, preferred_party, min_qty, flash_inst, reserve, short_sale, persist = _unpack_long_only(
            request
        )
        require(preferred_party == b"   ", RejectCode.INVALID_PREFERRED_PARTY)
        require(flash_inst in b" D", RejectCode.INVALID_FLASH_INSTRUCTION)  # D opts out of flash auctions
        require(reserve == _NO_RESERVE, RejectCode.INVALID_RESERVE)
        require(short_sale == b"N", RejectCode.INVALID_SHORT_SALE)
        require(persist in (b"N", b"P"), RejectCode.INVALID_PERSIST)
        if self._venue.check_clearing:
            require(_can_clear(clearing, request[_LONG_CAPACITY]), RejectCode.INVALID_CLEARING)
        routing = request[_ROUTING]
        if min_qty and request[_LONG_TIF] in (b"D", b"G" if routing else b"D"):  # OTTO 3.3.2: it becomes IOC
            request = request[: _LONG_TIF.start] + b"I" + request[_LONG_TIF.stop :]
        quantity: int = read_u32_be(request, LONG.quantity_at)
        self._new_order(account, request, cl_ord_id, LONG, quantity, routing, clearing, min_qty)

    def _new_order(
        self,
        account: Account,
        request: bytes,
        cl_ord_id: bytes,
        form: OrderForm,
        quantity: int,
        routing: bytes,
        clearing: bytes,
        min_qty: int,
    ) -> None:
        venue = self._venue
        participant = _participant(account, request[_FIRM_AT : _FIRM_AT + 4])
        instrument = venue.instruments.get(read_u32_be(request, _INSTRUMENT_AT))
        if instrument is None:
            raise Invalid(RejectCode.INVALID_INSTRUMENT)
        terms = self._instructions.of(request, form, routing)
        cents = _price_and_quantity(terms, read_u64_be(request, form.price_at), quantity)
        if min_qty and (min_qty > quantity or terms.auction_type == b"O"):
            raise Invalid(RejectCode.INVALID_MIN_QUANTITY)
        if participant.killed:
            raise Invalid(RejectCode.KILL_SWITCH)

        order_id = account.ids[cl_ord_id] = venue.next_order_id()
        ticket = Ticket(
            order_id,
            self._reports,
            account,
            participant,
            instrument,
            cl_ord_id,
            terms,
            clearing,
            cents,
            request,
        )
        venue.tickets[order_id] = ticket
        venue.submit(instrument.product, ticket.new_order(quantity, min_qty))

    def _replace(self, account: Account, request: bytes, cl_ord_id: bytes) -> None:
        firm_id, orig_cl_ord_id, _, quantity, order_type, price, tif, cust_acct, protection = _unpack_replace(
            request
        )
        venue = self._venue
        order_id = venue.next_order_id()  # taken first, so that ids do not depend on what is published
        old = self._live_order(account, firm_id, orig_cl_ord_id)
        terms, cents, fault = old.instructions, 0, 0
        try:
            terms = terms.replaced(order_type, tif, protection)
            cents = _price_and_quantity(terms, price, quantity)
        except Invalid as invalid:
            fault = int(invalid.args[0])
        clearing = with_cust_acct(old.clearing, cust_acct)
        ticket = Ticket(
            order_id,
            self._reports,
            account,
            old.participant,
            old.instrument,
            cl_ord_id,
            terms,
            clearing,
            cents,
            request,
        )
        ticket.fault = fault
        account.ids[cl_ord_id] = order_id
        venue.tickets[order_id] = ticket
        amended = clearing != old.clearing or protection != old.instructions.price_protection
        command = ReplaceOrder(old.order_id, order_id, cents, quantity, terms.tif, amended, fault != 0)
        venue.submit(old.instrument.product, command)

    def _replace_with_used_id(self, account: Account, request: bytes, cl_ord_id: bytes) -> None:
        """OTTO 5.2: it is rejected if an open order has the id, unless this replace made that order."""
        venue = self._venue
        holder_id, original_id = account.ids.get(cl_ord_id, 0), account.ids.get(request[_ORIG_ID], 0)

        def answer() -> None:
            holder = venue.open_ticket(holder_id)
            if holder is None:
                return
            if holder.request:
                resent = holder.request[:1] == request[:1] and holder.request[_ORIG_ID] == request[_ORIG_ID]
            else:  # a restored order does not have its request
                resent = venue.open_ticket(original_id) is None
            if not resent:
                self._reports.reject(account, request[:1], cl_ord_id, RejectCode.INVALID_CLIENT_ORDER_ID)

        venue.then(answer)

    def _cancel(self, account: Account, request: bytes, cl_ord_id: bytes) -> None:
        ticket = self._live_order(account, request[_FIRM_AT : _FIRM_AT + 4], cl_ord_id)
        self._venue.submit(ticket.instrument.product, CancelOrder(ticket.order_id))

    def _live_order(self, account: Account, firm_id: bytes, cl_ord_id: bytes) -> Ticket:
        """An order whose end is not yet published passes here, and its class gives the same reject."""
        participant = _participant(account, firm_id)
        if participant.killed:
            raise Invalid(RejectCode.KILL_SWITCH)
        ticket = self._venue.tickets.get(account.ids.get(cl_ord_id, 0))
        if ticket is None or ticket.participant is not participant:
            raise Invalid(RejectCode.ORDER_NOT_FOUND)
        return ticket

    def _mass_cancel(self, account: Account, request: bytes, cl_request_id: bytes) -> None:
        firm_id, _, instrument_type, scope, product_id, instrument_id, symbol = _unpack_mass_cancel(request)
        venue = self._venue
        participant = _participant(account, firm_id)
        require(not participant.killed, RejectCode.KILL_SWITCH)  # OTTO 5.8: it blocks deleting orders too
        require(instrument_type in b"AOCS", RejectCode.INVALID_INSTRUMENT_TYPE)
        require(scope in (b"F", b"P", b"I"), RejectCode.INVALID_SCOPE)
        require(scope == b"P" or not product_id, RejectCode.INVALID_PRODUCT)
        products = venue.products
        if scope == b"I":
            require(instrument_id in venue.instruments, RejectCode.INVALID_INSTRUMENT)
            products = [venue.instruments[instrument_id].product]
        else:
            require(not instrument_id, RejectCode.INVALID_INSTRUMENT)
        if scope == b"P":
            products = [self._product(product_id, symbol.decode().strip())]
        if instrument_type in b"CS":  # combinations, in which there are no orders
            products = []
        command = MassCancel(CancelReason.USER, account.name, participant.name, instrument_id)
        jobs: list[Job] = [venue.submit(product, command) for product in products]
        venue.then(partial(self._reports.mass_cancelled, account, firm_id, cl_request_id, jobs))

    def _product(self, product_id: int, symbol: str) -> Product:
        products = self._venue.products
        product = named = self._venue.product_on.get(symbol)
        if product_id:
            product = products[product_id - 1] if product_id <= len(products) else None
        if product is None or (symbol and product is not named):
            raise Invalid(RejectCode.INVALID_PRODUCT)
        return product

    def _kill_switch(self, account: Account, request: bytes, cl_request_id: bytes) -> None:
        firm_id, _, target_firm_id, kill_action = _unpack_kill_switch(request)
        _participant(account, firm_id)
        target = _participant(account, target_firm_id)
        require(kill_action == b"A", RejectCode.INVALID_KILL_ACTION)
        self._venue.set_kill_switch(target, True, firm_id, cl_request_id)

    def _subscribe(self, account: Account, request: bytes, cl_request_id: bytes) -> None:
        firm_id, _, letters = _unpack_subscription(request)
        _participant(account, firm_id)
        require(set(letters) <= set(b"SHTsA "), RejectCode.INVALID_FORMAT)
        self._venue.then(partial(self._reports.subscribed, account, firm_id, cl_request_id, letters))


def _can_clear(clearing: bytes, capacity: bytes) -> bool:
    """OTTO's specification has no rules for these fields, so these are FIX's for tags 439 and 440."""
    cmta, account = int.from_bytes(clearing[:4]), clearing[4:8].rstrip()
    return cmta <= _MAX_CMTA and (account.isalnum() if account else capacity not in b"MO")


def _participant(account: Account, firm_id: bytes) -> Participant:
    participant = account.login.participants.get(firm_id)
    if participant is None:
        raise Invalid(RejectCode.INVALID_FIRM)
    return participant


def _price_and_quantity(terms: Instructions, price: int, quantity: int) -> int:
    """Checks both, and gives the price in cents."""
    cents = to_cents(price, CENT_IN_P6)
    if price != 0 if terms.market else not cents:
        raise Invalid(RejectCode.INVALID_PRICE)
    if not 0 < quantity <= MAX_QUANTITY:
        raise Invalid(RejectCode.INVALID_QUANTITY)
    return cents
