"""Taking interest off the book: cancels, and Sec. 18(c)(2)'s removal of quotes."""

from bxsim.exchange.matching.book import Interest, Quote
from bxsim.exchange.matching.display import hide, show_quote
from bxsim.exchange.matching.events import Cancelled, Purged, QuoteRemoved, Rejected, Withdrawn
from bxsim.exchange.matching.state import ClassState, MarketMaker, Waiting
from bxsim.exchange.matching.terms import CancelReason, PurgeReason, Refusal, Request


def void_route_timer(state: ClassState, interest: Interest) -> None:
    if interest.route_timer:
        del state.timers[interest.route_timer]
        interest.route_timer = 0


def end_posting_period(state: ClassState, interest: Interest) -> None:
    if interest.posting_period:
        del state.timers[interest.posting_period]
        interest.posting_period = 0
        del interest.side.book.posting[interest.serial]
        state.touch(interest.side.book)


def stop_following(state: ClassState, interest: Interest) -> None:
    """No away market holds this interest back any more."""
    if interest.side.following:
        interest.side.following.pop(interest.serial, None)
    interest.exposed_at = 0
    void_route_timer(state, interest)


def withdraw(state: ClassState, interest: Interest) -> None:
    """Takes interest off the book and voids its timers. Reports nothing."""
    book = interest.side.book
    interest.side.remove(interest)
    if book.held:
        book.held.pop(interest.serial, None)
    stop_following(state, interest)
    end_posting_period(state, interest)
    state.touch(book)


def wait_for_answers(state: ClassState, order: Interest) -> Waiting:
    withdraw(state, order)
    hide(state, order)
    return state.waiting.setdefault(order.order_id, Waiting())


def refuse_pending_replace(state: ClassState, waiting: Waiting, reason: Refusal) -> None:
    """The replacement will never be an order, so the cancels that name it are refused with it."""
    if waiting.replace is not None:
        new_order_id, waiting.replace = waiting.replace.new_order_id, None
        state.emit(Rejected(new_order_id, Request.REPLACE, reason))
        for _ in range(waiting.cancels.count(new_order_id)):
            state.emit(Rejected(new_order_id, Request.CANCEL, Refusal.NOT_FOUND))
        waiting.cancels = [each for each in waiting.cancels if each != new_order_id]


def cancel(state: ClassState, interest: Interest, reason: CancelReason) -> None:
    """Cancels an order, or a quote on both sides."""
    quote = interest.quote
    if quote is not None:
        state.emit(QuoteRemoved(quote.book.series, quote.participant, state.next_sequence(), reason))
        remove_quote(state, quote)
    elif interest.away:  # no execution may follow the cancel
        if interest.order_id not in state.waiting:
            state.emit(Withdrawn(interest.order_id, reason))
        waiting = wait_for_answers(state, interest)
        waiting.cancel = waiting.cancel or reason
        refuse_pending_replace(state, waiting, Refusal.NOT_FOUND)
    else:
        withdraw(state, interest)
        state.forget(interest)
        state.emit(Cancelled(interest.order_id, interest.open, reason))
        interest.open = 0
        hide(state, interest)


def remove_side(state: ClassState, side: Interest | None) -> None:
    if side is not None and side.open:
        withdraw(state, side)
        side.open = 0


def remove_quote(state: ClassState, quote: Quote) -> None:
    del state.market_makers[quote.participant].quotes[quote.book.series]
    remove_side(state, quote.bid)
    remove_side(state, quote.ask)
    show_quote(state, None, None, quote.bid, quote.ask)
    quote.bid = quote.ask = None  # they point back at it, and would wait for the cycle collector


def remove_quotes(state: ClassState, maker: MarketMaker) -> None:
    for quote in state.quotes_of(maker):
        remove_quote(state, quote)


def purge(state: ClassState, maker: MarketMaker, reason: PurgeReason, request_id: int | None = None) -> None:
    """(D): removes a market maker's quotes in all series of the class."""
    thresholds = maker.thresholds
    purged = Purged(maker.participant, state.next_sequence(), reason, request_id)
    if reason is PurgeReason.THRESHOLD:
        purged.percentage, purged.volume = thresholds.issue_percentage(), thresholds.volume
        purged.risk = thresholds.risk
    state.emit(purged)
    remove_quotes(state, maker)
    thresholds.reset()  # (A), (B) and (E)
    maker.blocked = block_after(reason, maker.blocked)


def block_after(reason: PurgeReason, blocked: Refusal | None) -> Refusal | None:
    """(F): what a purge requires before the market maker may quote again."""
    if reason is PurgeReason.MULTI_TRIGGER:
        return Refusal.STAFF_REENTRY_REQUIRED
    if reason in (PurgeReason.HALT, PurgeReason.DISCONNECT):
        return blocked
    return blocked or Refusal.REENTRY_REQUIRED


def check_thresholds(state: ClassState) -> None:
    """Runs once the incoming order is done. (D)(ii): until then a quote trades to its full size."""
    if state.executed_makers:
        makers, state.executed_makers = state.executed_makers, []
        for maker in makers:
            if maker.thresholds.reached():
                purge(state, maker, PurgeReason.THRESHOLD)
