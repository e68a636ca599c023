"""The exchange's own care of open interest, when the rules or the config have changed under it."""

from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.commands import EndOrder, Reinstate
from bxsim.exchange.matching.protections import first_trade_range
from bxsim.exchange.matching.removal import cancel
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import NOTHING
from bxsim.exchange.matching.working import report_price, work_again


def end_order(state: ClassState, command: EndOrder) -> None:
    order = state.orders.get(command.order_id)
    if order is not None:
        cancel(state, order, command.reason)


def reinstate(state: ClassState, command: Reinstate) -> None:
    """All of it takes its place before any is worked, so that each keeps its priority."""
    known = {order.serial: order for order in state.orders.values()}
    for maker in state.market_makers.values():
        for quote in state.quotes_of(maker):
            known.update({side.serial: side for side in (quote.bid, quote.ask) if side is not None})
    loose = [known[serial] for serial in command.serials]
    for interest in loose:
        if interest.shown_size:
            _place(state, interest)
    for interest in loose:
        if state.trading and not interest.instances:
            interest.best_at_receipt = interest.side.contra.best_displayed()
            first_trade_range(state, interest)
            interest.best_at_receipt = NOTHING
        before = len(state.events)
        work_again(state, interest, may_join=False)
        if interest.order_id and interest.level is not None and len(state.events) == before:
            # So that its story ends where it is.
            report_price(
                state,
                interest,
                -interest.side.contra.away if interest.serial in interest.side.following else 0,
            )
    for book in state.unpacked(state.books):
        state.touch(book)


def _place(state: ClassState, interest: Interest) -> None:
    """Its displayed price shows whether its limit, an away market or a Threshold Price held it."""
    away = -interest.side.contra.away
    interest.price = interest.display = display = interest.shown_price * interest.side.sign
    if not state.trading:
        interest.price = max(display, interest.limit)
    elif display == state.on_increment(interest.limit) or display >= state.on_increment(away - 1):
        interest.price = max(display, min(interest.limit, away))
        interest.posted_at_limit = interest.limit < away or display == interest.limit
        interest.exposed_at = 0 if interest.posted_at_limit else away
    else:
        interest.threshold, interest.reference_price, interest.instances = display, abs(display), 1
    interest.side.add(interest)
