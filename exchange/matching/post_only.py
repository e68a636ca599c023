"""OTTO 3.3.1: a post-only order adds liquidity, or it is cancelled."""

from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.events import PostOnlyRepriced
from bxsim.exchange.matching.protections import reference_best
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import PostOnly


def locks_or_crosses(order: Interest) -> bool:
    """Our own best price, whether displayed or not, or the ABBO."""
    return order.limit + reference_best(order.side.contra) >= 0


def reprice(state: ClassState, order: Interest) -> None:
    """On arrival, and never again: one MPV from that price. Below the lowest there is none to take."""
    if order.post_only is PostOnly.REPRICE and locks_or_crosses(order):
        contra = reference_best(order.side.contra)
        limit = state.on_increment(-contra - 1)
        if limit:
            state.emit(PostOnlyRepriced(order.order_id, abs(order.limit), abs(limit), abs(contra)))
            order.limit = limit
