"""The class's day: pre-open, opening, halt, reopening and close, and the series that it lists."""

from bxsim.exchange.matching.book import Interest, oldest_first
from bxsim.exchange.matching.commands import Appoint, BeginPhase, DelistSeries, Halt, ListSeries, Resume
from bxsim.exchange.matching.display import show, show_tops
from bxsim.exchange.matching.events import Cancelled, Exposed, Repriced, StateChanged, TimerStarted, Withdrawn
from bxsim.exchange.matching.opening import cross
from bxsim.exchange.matching.removal import (
    cancel,
    check_thresholds,
    end_posting_period,
    purge,
    remove_quotes,
    stop_following,
    withdraw,
)
from bxsim.exchange.matching.state import ClassState, MarketMaker
from bxsim.exchange.matching.terms import NOTHING, CancelReason, Phase, PurgeReason, TimeInForce, TradingState
from bxsim.exchange.matching.working import arrive, report_price


def begin_phase(state: ClassState, command: BeginPhase) -> None:
    state.phase = command.phase
    if command.phase is Phase.CLOSED:
        _close(state)
    elif command.phase is not Phase.SYSTEM_CLOSED and not state.halted:
        _begin(state, reopening=False)


def halt(state: ClassState, _: Halt) -> None:
    """Purges quotes and cancels post-only orders. Other orders stay, without their timers."""
    if state.halted or state.phase is Phase.CLOSED:
        return
    state.halted = True
    state.emit(StateChanged(TradingState.HALTED))
    _stop_trading(state)
    for order in oldest_first([each for each in state.orders.values() if each.post_only is not None]):
        cancel(state, order, CancelReason.HALT)  # OTTO 3.3.1
    for maker in state.market_makers.values():
        if maker.quotes:
            purge(state, maker, PurgeReason.HALT)
        maker.thresholds.reset()


def resume(state: ClassState, _: Resume) -> None:
    if state.halted:
        state.halted = False
        _begin(state, reopening=True)


def appoint(state: ClassState, command: Appoint) -> None:
    state.lmm = command.lmm
    if command.joins is not None:
        state.market_makers[command.joins.participant] = MarketMaker(command.joins)


def list_series(state: ClassState, command: ListSeries) -> None:
    state.is_call.update(dict.fromkeys(command.calls, True))
    state.is_call.update(dict.fromkeys(command.puts, False))


def delist_series(state: ClassState, command: DelistSeries) -> None:
    book = state.book(command.series) if command.series in state.books else None
    del state.is_call[command.series]
    if book is None:
        return
    del state.books[command.series]
    routed = [timer.interest for timer in state.timers.values() if timer.route is not None]
    orders = {each for each in book.interest() + routed if each.order_id and each.side.book is book}
    for order in oldest_first(list(orders)):
        cancel(state, order, CancelReason.DELISTED)
    for side in book.interest():
        if side.open:
            cancel(state, side, CancelReason.DELISTED)


def _begin(state: ClassState, reopening: bool) -> None:
    if state.phase is Phase.OPEN:
        _open(state, reopening)
    else:
        state.emit(StateChanged(TradingState.CLOSED if state.closed() else TradingState.PRE_OPEN))


def _open(state: ClassState, reopening: bool) -> None:
    state.emit(StateChanged(TradingState.REOPENING if reopening else TradingState.OPENING))
    remaining: list[Interest] = []
    for book in state.unpacked(sorted(state.books)):
        interest = book.interest()
        cross(state, book, interest, reopening)
        check_thresholds(state)
        for each in interest:
            if each.open and each.immediate and not each.min_quantity:
                cancel(state, each, CancelReason.IMMEDIATE_OR_CANCEL)
            elif each.open and each.order_id not in state.waiting:
                withdraw(state, each)
                remaining.append(each)
    state.trading = True
    remaining = oldest_first(remaining)
    _return_to_the_book(state, [each for each in remaining if not each.min_quantity])
    for order in remaining:
        if order.min_quantity:  # these come last, so that they meet the whole book
            order.serial = state.next_serial()  # and the LMM as it is displayed now
            _arrive_again(state, order)


def _return_to_the_book(state: ClassState, remaining: list[Interest]) -> None:
    """Nothing trades, as the cross left nothing that could. The feeds are uncrossed before trading begins."""
    before, state.events = state.events, []
    for each in remaining:
        if each.open:  # a purge may have taken it meanwhile
            _arrive_again(state, each)
    show_tops(state)
    decisions = (Cancelled, Exposed, Repriced, TimerStarted, Withdrawn)
    state.events = [
        *before,
        *[event for event in state.events if not isinstance(event, decisions)],
        StateChanged(TradingState.TRADING),
        *[event for event in state.events if isinstance(event, decisions)],
    ]


def _arrive_again(state: ClassState, interest: Interest) -> None:
    was_held_back = interest.price not in (NOTHING, interest.limit) or interest.display != interest.price
    interest.price = interest.display = NOTHING
    interest.rank = interest.serial
    interest.posted_at_limit = False  # Sec. 11(a)(1)(A): a SEEK order may route again
    interest.iso = False  # the markets that its sender swept are no longer the ones that we see
    arrive(state, interest, None)
    if was_held_back and interest.posted_at_limit and interest.display == interest.limit:
        report_price(state, interest, 0)
    show(state, interest)
    check_thresholds(state)


def _close(state: ClassState) -> None:
    state.halted = False
    state.emit(StateChanged(TradingState.CLOSED))
    _stop_trading(state)
    for maker in state.market_makers.values():
        remove_quotes(state, maker)
    for order in oldest_first(list(state.orders.values())):
        waiting = state.waiting.get(order.order_id)
        tif = order.tif if waiting is None or waiting.replace is None else waiting.replace.tif
        if tif is not TimeInForce.GTC or order.immediate:
            cancel(state, order, CancelReason.CLOSE)


def _stop_trading(state: ClassState) -> None:
    state.trading = False
    for book in state.books.values():
        if isinstance(book, bytes):  # nothing in a packed book waits for a timer or an away market
            continue
        for interest in [
            *book.bids.following.values(),
            *book.asks.following.values(),
            *book.posting.values(),
        ]:
            stop_following(state, interest)
            end_posting_period(state, interest)
