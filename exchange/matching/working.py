"""How far may this interest trade now, and where does it then rest?

Its limit, its Threshold Price and the away markets meet here, and nowhere else. New orders and quotes,
timers, away quotes and the opening all come through `work`.
"""

from mypy_extensions import i64

from bxsim.exchange.matching.book import Displayed, Interest
from bxsim.exchange.matching.display import show
from bxsim.exchange.matching.events import Exposed, Repriced
from bxsim.exchange.matching.protections import first_trade_range
from bxsim.exchange.matching.removal import cancel, check_thresholds, stop_following
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import NO_LIMIT, NOTHING, Bound, CancelReason, Routing, TimerKind
from bxsim.exchange.matching.trading import can_trade_minimum, trade


def arrive(state: ClassState, interest: Interest, replaced: Displayed | None) -> None:
    """Works interest that has just been received. The caller shows it and checks the thresholds."""
    if state.trading:
        interest.best_at_receipt = interest.side.contra.best_displayed()
        first_trade_range(state, interest)
    work(state, interest, True)
    if replaced is not None and replaced.shown_size and replaced.display == interest.display:
        interest.displayed_since = replaced.displayed_since  # it loses time priority, not LMM Priority


def work_again(state: ClassState, interest: Interest, may_join: bool = True) -> None:
    if interest.open and interest.order_id not in state.waiting:
        work(state, interest, may_join)
    show(state, interest)
    check_thresholds(state)


def work(state: ClassState, interest: Interest, may_join: bool) -> None:
    side = interest.side
    state.touch(side.book)
    if interest.level is not None:
        side.remove(interest)
    if not state.trading:
        _wait_for_opening(state, interest)
        return

    away = NO_LIMIT if interest.iso else -side.contra.away
    reach = min(min(interest.limit, interest.threshold), away)
    if interest.post_only is not None and reach + side.contra.best >= 0:  # an away market had held it back
        cancel(state, interest, CancelReason.POST_ONLY)
        return
    if not interest.min_quantity or can_trade_minimum(state, interest, reach):
        trade(state, interest, reach)

    if not interest.open or (interest.away and interest.order_id in state.waiting):
        return
    if interest.immediate:  # Sec. 1(g)(2)
        cancel(state, interest, CancelReason.IMMEDIATE_OR_CANCEL)
    elif interest.limit == NO_LIMIT and away == NO_LIMIT and side.contra.best == NOTHING:
        cancel(state, interest, CancelReason.NO_MARKET)
    elif reach == away:
        _follow_away_market(state, interest, away, may_join)
    elif reach < interest.limit:
        _post_at_threshold(state, interest)
    else:
        stop_following(state, interest)
        interest.posted_at_limit = True
        _post(state, interest, interest.limit, state.on_increment(interest.limit), 0)


def may_route(interest: Interest) -> bool:
    """Sec. 11(a)(1)(A), (B): once on the book at its limit price, only a SRCH order routes again."""
    if interest.routing is None:
        return False
    return interest.routing is Routing.SRCH or not interest.posted_at_limit


def expose(state: ClassState, order: Interest, update: bool) -> None:
    """The order exposure alert, at the NBBO."""
    side = order.side
    order.exposed_at = -side.contra.away
    price = abs(order.exposed_at)
    state.emit(
        Exposed(side.book.series, order.order_id, side.sign, price, order.open, order.capacity, update)
    )


def _wait_for_opening(state: ClassState, interest: Interest) -> None:
    if interest.immediate or interest.limit == NO_LIMIT:
        interest.side.book.held[interest.serial] = interest
    else:
        _post(state, interest, interest.limit, state.on_increment(interest.limit), 0)


def _follow_away_market(state: ClassState, interest: Interest, away: i64, may_join: bool) -> None:
    """Sec. 11(a)(1): ranked at the away price, displayed one MPV from it or at the established best."""
    side = interest.side
    was_at_limit = interest.display == interest.limit
    display = max(state.on_increment(away - 1), interest.display)  # a displayed price is firm
    if may_join:  # but no further than the away price, since it trades "at the ABBO price"
        display = max(display, min(side.best_displayed(), state.on_increment(away)))
    _post(state, interest, max(away, display), display, away)
    side.following[interest.serial] = interest

    new_round = may_route(interest) and not interest.route_timer
    if interest.quote is None and not interest.posted_at_limit:
        if new_round or not interest.exposed_at:
            expose(state, interest, False)
        elif away > interest.exposed_at and not was_at_limit:
            expose(state, interest, True)
        else:
            interest.exposed_at = away
    if new_round:
        delay_ms = state.settings.route_timer_ms
        interest.route_timer = state.start_timer(TimerKind.ROUTE_TIMER, delay_ms, interest, None)


def _post_at_threshold(state: ClassState, interest: Interest) -> None:
    """Sec. 18(b)(1)(A)."""
    stop_following(state, interest)
    _post(state, interest, interest.threshold, state.on_increment(interest.threshold), 0)
    if not interest.posting_period:
        delay_ms = state.settings.posting_period_ms
        interest.posting_period = state.start_timer(TimerKind.POSTING_PERIOD, delay_ms, interest, None)
        interest.side.book.posting[interest.serial] = interest


def _post(state: ClassState, interest: Interest, price: i64, display: i64, away: i64) -> None:
    if interest.price == NOTHING:
        noteworthy = away != 0 or display != interest.limit
        interest.displayed_since = interest.rank
    else:
        noteworthy = price != interest.price or display != interest.display
        if display != interest.display:
            interest.displayed_since = state.last_serial
        # It ranks behind what was at the better price before it, but Sec. 10(1)(C) keeps Public Customers
        # "in the sequence in which they are received".
        if price > interest.price and not interest.customer:
            interest.rank = state.next_serial()
    interest.price = price
    interest.display = display
    interest.side.add(interest)
    if noteworthy:
        report_price(state, interest, away)


def report_price(state: ClassState, interest: Interest, away: i64) -> None:
    if away:
        bound, reference = Bound.AWAY_MARKET, abs(away)
    elif interest.price < interest.limit:
        bound, reference = Bound.THRESHOLD_PRICE, interest.reference_price
    else:
        bound, reference = Bound.LIMIT, 0
    side = interest.side
    state.emit(
        Repriced(
            side.book.series,
            interest.order_id,
            interest.participant,
            side.sign,
            abs(interest.price),
            abs(interest.display),
            bound,
            reference,
        )
    )
