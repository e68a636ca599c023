"""Sec. 18(a) and (b): the price protections' arithmetic."""

from typing import Final

from mypy_extensions import i64

from bxsim.exchange.matching.book import Book, BookSide, Interest
from bxsim.exchange.matching.events import Rejected
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import NO_LIMIT, NOTHING, Refusal, Request

_ONE_DOLLAR: Final = 100


def reference_best(side: BookSide) -> i64:
    """One side of the Reference BBO: the better of the ABBO and our best book price."""
    return max(side.away, side.best)


def check_price(state: ClassState, order: Interest, request: Request) -> Rejected | None:
    """(a). Neither protection applies before the opening or during a halt."""
    if not state.trading:
        return None
    if order.limit == NO_LIMIT:
        return _market_order_spread_protection(state, order, order.side.book, request)
    return None if order.iso else _order_price_protection(order, request)


def _order_price_protection(order: Interest, request: Request) -> Rejected | None:
    """(a)(1)(B): at most 50% through a contra price above $1.00, or 100% through a lower one."""
    contra = reference_best(order.side.contra)
    through = order.limit + contra
    if through <= 0 or contra == NOTHING:
        return None
    price = abs(contra)
    most = price // 2 if price > _ONE_DOLLAR else price
    if through <= most:
        return None
    return Rejected(order.order_id, request, Refusal.ORDER_PRICE_PROTECTION, (price,), abs(most - contra))


def _market_order_spread_protection(
    state: ClassState, order: Interest, book: Book, request: Request
) -> Rejected | None:
    """(a)(2). A missing bid counts as zero; a missing offer is too wide."""
    bid = max(reference_best(book.bids), 0)
    offer = 0 if reference_best(book.asks) == NOTHING else -reference_best(book.asks)
    widest = state.settings.market_order_spread
    if offer and offer - bid <= widest:
        return None
    return Rejected(order.order_id, request, Refusal.MARKET_ORDER_SPREAD_PROTECTION, (bid, offer), widest)


def first_trade_range(state: ClassState, interest: Interest) -> None:
    """(b)(1): upon receipt a buy's reference price is the NBO. With no offer there is no range."""
    national_best = max(interest.side.contra.away, interest.best_at_receipt)
    interest.instances = 0
    interest.threshold = NO_LIMIT
    if national_best != NOTHING:
        _set_trade_range(state, interest, -national_best)


def next_trade_range(state: ClassState, interest: Interest) -> None:
    """(b)(1)(A): the higher of the Threshold Price and the NBB becomes the reference price."""
    side = interest.side
    _set_trade_range(state, interest, max(interest.threshold, max(side.away, side.best_displayed())))


def _set_trade_range(state: ClassState, interest: Interest, reference: i64) -> None:
    interest.instances += 1
    interest.reference_price = price = abs(reference)
    interest.threshold = NO_LIMIT
    for band in state.atr:
        if price >= band.at_least:
            if reference > 0 or band.width < price:  # a sell's range that reaches zero holds nothing back
                interest.threshold = reference + band.width
            return
