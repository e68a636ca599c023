"""Market makers' quotes, and their requests to purge, re-enter and set thresholds."""

from typing import Final

from mypy_extensions import i64

from bxsim.exchange.matching.book import BookSide, Displayed, Interest, Quote
from bxsim.exchange.matching.commands import NewQuote, Purge, Reenter, SetRisk
from bxsim.exchange.matching.display import show_quote
from bxsim.exchange.matching.events import Changed, QuoteAccepted, QuoteRejected, Reentered
from bxsim.exchange.matching.removal import check_thresholds, purge, remove_side
from bxsim.exchange.matching.state import ClassState, MarketMaker
from bxsim.exchange.matching.terms import Capacity, Refusal
from bxsim.exchange.matching.working import arrive

_MARKET_MAKER: Final = Capacity.MARKET_MAKER


def new_quote(state: ClassState, command: NewQuote) -> None:
    maker = state.market_makers.get(command.participant)
    book = state.book(command.series)
    if maker is None or book is None:
        state.emit(QuoteRejected(Refusal.NOT_REGISTERED if maker is None else Refusal.NOT_LISTED))
        return
    bid_size, ask_size = command.bid_size, command.ask_size
    bid_price = command.bid if bid_size else 0
    ask_price = command.ask if ask_size else 0
    refusal = _refusal(state, maker, bid_price, ask_price, command.reentry)
    if refusal is not None:
        state.emit(QuoteRejected(refusal))
        return

    quote = maker.quotes.get(book.series)
    if quote is None:
        quote = maker.quotes[book.series] = Quote(book, maker.participant)
    quote.quote_id = command.quote_id
    # Both old sides leave before either new one trades, so that a quote never meets its own past.
    bid = ask = old_bid = old_ask = None
    if not _keeps_priority(quote.bid, bid_price, bid_size):
        old_bid = _take_off(state, quote.bid)
        bid = quote.bid = _new_side(state, maker, quote, book.bids, quote.bid, bid_price, bid_size)
    if not _keeps_priority(quote.ask, -ask_price, ask_size):
        old_ask = _take_off(state, quote.ask)
        ask = quote.ask = _new_side(state, maker, quote, book.asks, quote.ask, -ask_price, ask_size)
    state.emit(
        QuoteAccepted(
            book.series,
            maker.participant,
            state.next_sequence(),
            0 if quote.bid is None else quote.bid.serial,
            0 if quote.ask is None else quote.ask.serial,
            bid_price,
            ask_price,
        )
    )
    if maker.blocked is not None:
        maker.blocked = None
        state.emit(Reentered(maker.participant, False, command.quote_id))
    if quote.bid is None and quote.ask is None:
        del maker.quotes[book.series]

    if bid is None:
        _reduce(state, quote.bid, bid_size)
    if ask is None:
        _reduce(state, quote.ask, ask_size)
    if bid is not None:
        arrive(state, bid, old_bid)
    if ask is not None:
        arrive(state, ask, old_ask)
    show_quote(state, bid, ask, old_bid, old_ask)
    check_thresholds(state)


def purge_quotes(state: ClassState, command: Purge) -> None:
    purge(state, state.market_makers[command.participant], command.reason, command.request_id)


def reenter(state: ClassState, command: Reenter) -> None:
    """Sec. 18(c)(2)(F): after a Multi-Trigger only staff can set the re-entry indicator."""
    maker = state.market_makers[command.participant]
    if maker.blocked is Refusal.STAFF_REENTRY_REQUIRED and not command.by_staff:
        state.emit(QuoteRejected(Refusal.STAFF_REENTRY_REQUIRED))
    else:
        maker.blocked = None
        state.emit(Reentered(maker.participant, command.by_staff, command.request_id))


def set_risk(state: ClassState, command: SetRisk) -> None:
    thresholds = state.market_makers[command.participant].thresholds
    thresholds.expire(state.now)  # a longer interval does not bring back what has expired
    thresholds.risk = command.risk


def _refusal(state: ClassState, maker: MarketMaker, bid: i64, ask: i64, reentry: bool) -> Refusal | None:
    closed = state.closed()
    if closed is not None:
        return closed
    if maker.blocked is not None and (not reentry or maker.blocked is Refusal.STAFF_REENTRY_REQUIRED):
        return maker.blocked
    if state.on_increment(bid) != bid or state.on_increment(ask) != ask:
        return Refusal.OFF_INCREMENT
    if ask and bid >= ask:
        return Refusal.BID_NOT_BELOW_OFFER
    return None


def _keeps_priority(old: Interest | None, limit: i64, size: i64) -> bool:
    """A side keeps its time priority if its price is unchanged and its size does not grow."""
    return old is not None and old.limit == limit and 0 < size <= old.open


def _take_off(state: ClassState, old: Interest | None) -> Displayed | None:
    if old is None:
        return None
    remove_side(state, old)
    return old.copy_displayed()


def _new_side(
    state: ClassState,
    maker: MarketMaker,
    quote: Quote,
    side: BookSide,
    old: Interest | None,
    limit: i64,
    size: i64,
) -> Interest | None:
    if not size:
        return None
    if old is not None:
        old.renew(state.next_serial(), side, limit, size)
        return old
    new = Interest(state.next_serial(), side, maker.participant, limit, size, _MARKET_MAKER)
    new.quote = quote
    new.owner = maker.owner
    return new


def _reduce(state: ClassState, kept: Interest | None, size: i64) -> None:
    if kept is None:
        return
    kept.quantity = size
    if size < kept.open:
        book = kept.side.book
        kept.side.reduce(kept, kept.open - size)
        state.touch(book)
        if kept.shown_size:
            kept.shown_size = size
            state.emit(Changed(book.series, kept.serial, kept.shown_price, size, True))
