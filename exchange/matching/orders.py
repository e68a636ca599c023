"""Entering, replacing and cancelling orders."""

from typing import Final

from bxsim.exchange.matching.book import BookSide, Interest, oldest_first
from bxsim.exchange.matching.commands import CancelOrder, CarryOrder, MassCancel, NewOrder, ReplaceOrder
from bxsim.exchange.matching.display import show
from bxsim.exchange.matching.events import Accepted, Pending, Reduced, Rejected, Replaced
from bxsim.exchange.matching.post_only import locks_or_crosses, reprice
from bxsim.exchange.matching.protections import check_price
from bxsim.exchange.matching.removal import (
    cancel,
    check_thresholds,
    refuse_pending_replace,
    wait_for_answers,
    withdraw,
)
from bxsim.exchange.matching.state import ClassState, Waiting
from bxsim.exchange.matching.terms import (
    NO_LIMIT,
    NOTHING,
    CancelReason,
    Capacity,
    Refusal,
    Request,
    Routing,
    TimeInForce,
)
from bxsim.exchange.matching.working import arrive, expose, work_again

_PUBLIC_CUSTOMER: Final = Capacity.PUBLIC_CUSTOMER
_MARKET_MAKER: Final = Capacity.MARKET_MAKER
_DAY: Final = TimeInForce.DAY
_DNR: Final = Routing.DNR
_ORDER: Final = Request.ORDER
_USER: Final = CancelReason.USER


def new_order(state: ClassState, command: NewOrder) -> None:
    book = state.book(command.series)
    if book is None:
        state.emit(Rejected(command.order_id, _ORDER, Refusal.NOT_LISTED))
        return
    order = build(state, book.side(command.side), command)
    refusal = _refusal(state, order, command.sweep)
    rejected = (
        check_price(state, order, _ORDER) if refusal is None else Rejected(order.order_id, _ORDER, refusal)
    )
    if rejected is not None:
        state.emit(rejected)
        return
    if order.post_only is not None:
        reprice(state, order)
    state.emit(Accepted(order.order_id))
    enter(state, order, None)


def carry_order(state: ClassState, command: CarryOrder) -> None:
    book = state.book(command.order.series)
    assert book is not None
    order = build(state, book.side(command.order.side), command.order)
    order.executed = command.executed
    order.open -= command.executed
    enter(state, order, None)


def cancel_order(state: ClassState, command: CancelOrder) -> None:
    order = state.orders.get(command.order_id)
    if order is not None:
        _cancel_on_request(state, order)
    elif (waiting := _pending_replacement(state, command.order_id)) is not None:
        state.emit(Pending(command.order_id, Request.CANCEL))
        waiting.cancels.append(command.order_id)
    else:
        state.emit(Rejected(command.order_id, Request.CANCEL, Refusal.NOT_FOUND))


def mass_cancel(state: ClassState, command: MassCancel) -> None:
    orders = [
        order
        for order in (state.open_orders(command.login) if command.login else state.orders.values())
        if command.participant in ("", order.participant) and command.series in (0, order.side.book.series)
    ]
    for order in oldest_first(orders):
        if command.reason is _USER:
            _cancel_on_request(state, order)
        else:
            cancel(state, order, command.reason)


def replace_order(state: ClassState, command: ReplaceOrder) -> None:
    order = state.orders.get(command.order_id)
    refusal = Refusal.NOT_FOUND if order is None else state.closed()
    if refusal is None and command.order_id in state.waiting:
        refusal = Refusal.ALREADY_PENDING
    if order is None and _pending_replacement(state, command.order_id) is not None:
        refusal = Refusal.ALREADY_PENDING
    if order is None or refusal is not None:
        state.emit(Rejected(command.new_order_id, Request.REPLACE, refusal or Refusal.NOT_FOUND))
        return

    replacement = _replacement(state, order, command)
    rejected = None
    if command.invalid:
        rejected = Rejected(command.new_order_id, Request.REPLACE, Refusal.INVALID_TERMS)
    elif not replacement.open:
        rejected = Rejected(command.new_order_id, Request.REPLACE, Refusal.ALREADY_TRADED)
    elif command.tif is TimeInForce.FOK and not state.trading:
        rejected = Rejected(command.new_order_id, Request.REPLACE, Refusal.NOT_TRADING)
    elif replacement.limit != order.limit:
        rejected = check_price(state, replacement, Request.REPLACE)

    if rejected is not None:
        state.emit(rejected)
        if not command.original_stands or rejected.reason is Refusal.ORDER_PRICE_PROTECTION:
            cancel(state, order, CancelReason.FAILED_REPLACE)
        return
    if order.post_only is not None and not _keeps_priority(state, order, replacement, command.amended):
        reprice(state, replacement)
    if order.away:
        state.emit(Pending(command.new_order_id, Request.REPLACE, order.order_id))
        wait_for_answers(state, order).replace = command
    elif _keeps_priority(state, order, replacement, command.amended):
        _amend(state, order, replacement)
    else:
        _replace(state, order, replacement)


def finish_waiting(state: ClassState, order: Interest) -> None:
    """The last away market has answered: each request that waited for it gets its final reply."""
    waiting = state.waiting.pop(order.order_id)
    replace = waiting.replace
    if not order.open:
        state.forget(order)
        refuse_pending_replace(state, waiting, Refusal.NOT_FOUND)
    elif replace is None:
        cancel(state, order, waiting.cancel or _USER)
        del waiting.cancels[:1]
    elif replace.quantity <= order.executed:
        refuse_pending_replace(state, waiting, Refusal.ALREADY_TRADED)
        if not replace.original_stands:
            cancel(state, order, CancelReason.FAILED_REPLACE)
        elif state.closed() is not None and order.tif is not TimeInForce.GTC:
            cancel(state, order, CancelReason.CLOSE)  # only its replacement would have outlasted the day
        else:
            order.display = NOTHING
            work_again(state, order)
    else:
        _finish_replace(state, order, replace, bool(waiting.cancels))
        del waiting.cancels[:1]
    for order_id in waiting.cancels:
        state.emit(Rejected(order_id, Request.CANCEL, Refusal.NOT_FOUND))


def _finish_replace(state: ClassState, order: Interest, command: ReplaceOrder, cancelled: bool) -> None:
    replacement = _replacement(state, order, command)
    kept = _keeps_priority(state, order, replacement, command.amended)
    if cancelled:  # so the replacement never reaches the book
        state.forget(order)
        state.emit(Replaced(order.order_id, replacement.order_id, replacement.open, kept))
        order.open = 0
        cancel(state, replacement, _USER)
    elif kept:
        order.display = NOTHING  # it has been off the book, so no display of its own is firm
        _amend(state, order, replacement)
        work_again(state, order)
    else:
        _replace(state, order, replacement)


def build(state: ClassState, side: BookSide, command: NewOrder) -> Interest:
    limit = command.price * side.sign or NO_LIMIT
    capacity = command.capacity
    order = Interest(state.next_serial(), side, command.participant, limit, command.quantity, capacity)
    order.order_id = command.order_id
    order.login = command.login
    order.customer = capacity is _PUBLIC_CUSTOMER
    if capacity is _MARKET_MAKER and order.participant in state.market_makers:
        order.owner = state.market_makers[order.participant].owner
    order.iso = command.iso
    if command.routing is not _DNR and not order.iso:
        order.routing = command.routing
    order.min_quantity = command.min_quantity
    order.post_only = command.post_only
    _set_time_in_force(order, command.tif)
    return order


def enter(state: ClassState, order: Interest, replaced: Interest | None) -> None:
    if order.post_only is not None and locks_or_crosses(order):
        cancel(state, order, CancelReason.POST_ONLY)
    else:
        arrive(state, order, replaced)
    if order.open:
        state.keep(order)
    show(state, order, replaced)
    check_thresholds(state)


def _set_time_in_force(order: Interest, tif: TimeInForce) -> None:
    order.tif = tif
    order.immediate = order.min_quantity > 0 or (tif is not _DAY and tif is not TimeInForce.GTC)
    if order.immediate and tif is TimeInForce.FOK:
        order.min_quantity = order.open


def _refusal(state: ClassState, order: Interest, sweep: bool) -> Refusal | None:
    if not state.trading:
        closed = state.closed()
        if closed is not None:
            return closed
        if sweep or order.tif is TimeInForce.FOK:
            return Refusal.NOT_TRADING
        if order.post_only is not None:
            return Refusal.POST_ONLY_NOT_TRADING
    elif order.immediate and order.tif is TimeInForce.OPENING_ONLY:
        return Refusal.OPENING_OVER
    if order.capacity is _MARKET_MAKER and not order.owner:
        return Refusal.NOT_REGISTERED
    may_rest = not order.immediate or not state.trading
    if may_rest and state.login_orders(order.login).count >= state.max_open_orders:
        return Refusal.TOO_MANY_ORDERS
    return None


def _cancel_on_request(state: ClassState, order: Interest) -> None:
    if order.away:
        state.emit(Pending(order.order_id, Request.CANCEL))
        wait_for_answers(state, order).cancels.append(order.order_id)
    cancel(state, order, _USER)


def _pending_replacement(state: ClassState, order_id: int) -> Waiting | None:
    for waiting in state.waiting.values():
        if waiting.replace is not None and waiting.replace.new_order_id == order_id:
            return waiting
    return None


def _keeps_priority(state: ClassState, order: Interest, replacement: Interest, amended: bool) -> bool:
    """A smaller quantity or another time in force does."""
    return (
        replacement.limit == order.limit
        and replacement.quantity <= order.quantity
        and (replacement.immediate == order.immediate or not state.trading)
        and not amended
    )


def _replacement(state: ClassState, order: Interest, command: ReplaceOrder) -> Interest:
    side = order.side
    limit = command.price * side.sign or NO_LIMIT
    new = Interest(state.next_serial(), side, order.participant, limit, command.quantity, order.capacity)
    new.order_id = command.new_order_id
    new.login, new.customer, new.owner = order.login, order.customer, order.owner
    new.iso, new.routing, new.post_only = order.iso, order.routing, order.post_only
    new.executed = order.executed
    new.open = max(command.quantity - order.executed, 0)
    if order.tif is not TimeInForce.FOK:
        new.min_quantity = min(order.min_quantity, new.open)
    still_for_opening = order.tif is TimeInForce.OPENING_ONLY and command.tif is TimeInForce.IOC
    _set_time_in_force(new, TimeInForce.OPENING_ONLY if still_for_opening else command.tif)
    return new


def _amend(state: ClassState, order: Interest, terms: Interest) -> None:
    state.emit(Replaced(order.order_id, terms.order_id, terms.open, True))
    state.forget(order)
    order.order_id, order.quantity, order.tif = terms.order_id, terms.quantity, terms.tif
    order.min_quantity = terms.min_quantity
    state.keep(order)
    reduction = order.open - terms.open
    if reduction:
        order.side.reduce(order, reduction)
        state.touch(order.side.book)
        if order.shown_size:
            order.shown_size = order.open
            state.emit(Reduced(order.side.book.series, order.serial, reduction))
        if order.exposed_at:  # Sec. 11(a)(1): an alert "may be sent if the order size is modified"
            expose(state, order, True)
    if order.immediate != terms.immediate:  # before an opening: it is now held, or no longer
        withdraw(state, order)
        order.immediate = terms.immediate
        work_again(state, order)


def _replace(state: ClassState, order: Interest, replacement: Interest) -> None:
    withdraw(state, order)
    state.forget(order)
    state.emit(Replaced(order.order_id, replacement.order_id, replacement.open, False))
    order.open = 0
    enter(state, replacement, order)
