"""Reports the difference between what a book displays and what the feeds last said."""

from mypy_extensions import i64

from bxsim.exchange.matching.book import Book, BookSide, Displayed, Interest
from bxsim.exchange.matching.events import Changed, Deleted, Posted, QuoteDeleted, QuotePosted, TopChanged
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import BUY, SELL


def show(state: ClassState, interest: Interest, replaced: Displayed | None = None) -> None:
    """Brings the depth feed up to date with `interest`, which may take the place of `replaced`."""
    series = interest.side.book.series
    price = interest.display * interest.side.sign
    size = interest.open if _displayed(interest) else 0
    if not size:
        hide(state, interest)
        hide(state, replaced)
    elif not interest.shown_size:
        capacity = interest.capacity if interest.quote is None else None
        replaces = _take_reference(replaced)
        state.emit(Posted(series, interest.serial, interest.side.sign, price, size, capacity, replaces))
        interest.added_price = 0
        _mark_shown(interest)
    elif price != interest.shown_price or size != interest.shown_size:
        interest.added_price = interest.added_price or interest.shown_price
        state.emit(Changed(series, interest.serial, price, size))
        _mark_shown(interest)


def hide(state: ClassState, interest: Displayed | None) -> None:
    if interest is not None and interest.shown_size:
        state.emit(Deleted(interest.side.book.series, _take_reference(interest)))


def show_quote(
    state: ClassState,
    bid: Interest | None,
    ask: Interest | None,
    old_bid: Displayed | None,
    old_ask: Displayed | None,
) -> None:
    """New sides of a quote take the place of old ones: in one event where both sides do the same."""
    alike = _shown(old_bid) == _shown(old_ask)
    if bid is not None and ask is not None and alike and _displayed(bid) and _displayed(ask):
        _mark_shown(bid)
        _mark_shown(ask)
        state.emit(
            QuotePosted(
                bid.side.book.series,
                bid.serial,
                bid.shown_price,
                bid.open,
                ask.serial,
                ask.shown_price,
                ask.open,
                _take_reference(old_bid),
                _take_reference(old_ask),
            )
        )
    elif bid is None and ask is None and old_bid is not None and alike and _shown(old_bid):
        series = old_bid.side.book.series
        state.emit(QuoteDeleted(series, _take_reference(old_bid), _take_reference(old_ask)))
    else:
        sides = [(bid, old_bid), (ask, old_ask)]
        if bid is not None and old_ask is not None and _shown(old_ask) and bid.display >= old_ask.shown_price:
            sides.reverse()  # or the new bid would cross the old offer for one message
        for new, old in sides:
            if new is None:
                hide(state, old)
            else:
                show(state, new, old)


def show_tops(state: ClassState) -> None:
    """Brings Top of Market up to date with every book that has been touched."""
    book, state.first_touched, state.last_touched = state.first_touched, None, None
    while book is not None:
        book.touched = False
        _show_top(state, book)
        following = book.touched_next
        book.touched_next = None
        book = following


def _show_top(state: ClassState, book: Book) -> None:
    bids, asks = book.bids, book.asks
    bid_changed = _update_top(bids)
    ask_changed = _update_top(asks)
    # Sec. 18(b)(1)(B): during a Posting Period the opposite side is not firm.
    not_firm = -next(reversed(book.posting.values())).side.sign if book.posting else 0
    if bid_changed or ask_changed or not_firm != book.top_not_firm:
        book.top_not_firm = not_firm
        side = 0 if bid_changed == ask_changed else BUY if bid_changed else SELL
        state.emit(
            TopChanged(
                book.series,
                bids.top_price,
                bids.top_size,
                asks.top_price,
                asks.top_size,
                side,
                not_firm,
                bids.top_market_size,
                asks.top_market_size,
            )
        )


def _update_top(side: BookSide) -> bool:
    level = side.top()
    price: i64 = 0
    size: i64 = 0
    market_size: i64 = 0
    if level is not None:
        price, size, market_size = level.price * side.sign, level.displayed, level.market_size
    if price == side.top_price and size == side.top_size and market_size == side.top_market_size:
        return False
    side.top_price, side.top_size, side.top_market_size = price, size, market_size
    return True


def _displayed(interest: Interest) -> bool:
    return interest.level is not None and interest.display != 0


def _shown(interest: Displayed | None) -> bool:
    return interest is not None and interest.shown_size > 0


def _mark_shown(interest: Interest) -> None:
    interest.shown_price = interest.display * interest.side.sign
    interest.shown_size = interest.open


def _take_reference(interest: Displayed | None) -> int:
    """The reference that leaves the feed with `interest`, or 0 if it was not on it."""
    if interest is None or not interest.shown_size:
        return 0
    interest.shown_size = 0
    return interest.serial
