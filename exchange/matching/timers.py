"""What happens when a Route Timer or a Posting Period ends, or an away market answers."""

from bxsim.exchange.matching.away import abbo_changed
from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.commands import TimerExpired
from bxsim.exchange.matching.events import Executed, Returned, Routed
from bxsim.exchange.matching.orders import finish_waiting
from bxsim.exchange.matching.protections import next_trade_range
from bxsim.exchange.matching.removal import cancel, end_posting_period, void_route_timer, withdraw
from bxsim.exchange.matching.state import ClassState, Route
from bxsim.exchange.matching.terms import NOTHING, CancelReason, Liquidity, TimerKind
from bxsim.exchange.matching.working import work_again


def timer_expired(state: ClassState, command: TimerExpired) -> None:
    timer = state.timers.get(command.timer)
    if timer is None:  # it was voided
        return
    if timer.route is not None:
        del state.timers[command.timer]
        _late_answer(state, timer.interest, timer.route)
    elif timer.kind is TimerKind.ROUTE_TIMER:
        _route(state, timer.interest)
    else:
        _posting_period_ended(state, timer.interest)


def _posting_period_ended(state: ClassState, interest: Interest) -> None:
    """Sec. 18(b)(1)(A): a new Acceptable Trade Range, or after the last one the order is returned."""
    end_posting_period(state, interest)
    if interest.instances >= state.settings.atr_instances:
        cancel(state, interest, CancelReason.ACCEPTABLE_TRADE_RANGE)
    else:
        next_trade_range(state, interest)
        work_again(state, interest)


def _route(state: ClassState, order: Interest) -> None:
    """Sec. 11(a)(1)(D): to the markets at the ABBO, in the routing table's order, each up to its size."""
    void_route_timer(state, order)
    side = order.side
    side.remove(order)
    state.touch(side.book)
    price = abs(side.contra.away)
    answered_at_once: list[Route] = []
    for market in state.away_markets.values():
        quote = side.book.away_quotes.get((market.name, -side.sign))
        if quote is None or quote.price != side.contra.away or not quote.size or not order.open:
            continue
        contracts = min(order.open, quote.size)
        quote.size -= contracts  # filled or not
        order.open -= contracts
        order.away += contracts
        state.emit(Routed(order.order_id, market.name, price, contracts))
        route = Route(market.name, price, contracts, contracts * market.fill_percent // 100)
        if market.delay_ms:
            state.start_timer(TimerKind.AWAY_ANSWER, market.delay_ms, order, route)
        else:
            answered_at_once.append(route)
    if not order.open:
        withdraw(state, order)
    for route in answered_at_once:
        _answer(state, order, route)
    abbo_changed(state, side.book, order)


def _late_answer(state: ClassState, order: Interest, route: Route) -> None:
    if route.filled < route.contracts:
        order.side.remove(order)  # the book must not count contracts that it was not given
    _answer(state, order, route)
    if order.order_id in state.waiting:
        if not order.away:
            finish_waiting(state, order)
    elif route.filled < route.contracts:
        work_again(state, order)


def _answer(state: ClassState, order: Interest, route: Route) -> None:
    unfilled = route.contracts - route.filled
    if unfilled and not order.open:  # it had left the book, so it has no display there to keep
        order.display = NOTHING
        order.rank = order.serial if order.customer else state.next_serial()
        order.posted_at_limit = False
    order.away -= route.contracts
    order.executed += route.filled
    order.open += unfilled
    if route.filled:
        state.emit(
            Executed(
                order.side.book.series,
                order.order_id,
                order.participant,
                order.side.sign,
                route.price,
                route.filled,
                order.open,
                Liquidity.ROUTED,
                away=order.away,
                market=route.market,
            )
        )
    if unfilled:
        state.emit(Returned(order.order_id, route.market, unfilled))
    if not order.open and not order.away:
        state.forget(order)
