"""Away markets' quotes, and what a change of the ABBO does to the book."""

from bxsim.exchange.matching.book import AwaySide, Book, BookSide, Interest
from bxsim.exchange.matching.commands import AwayQuote, NewOrder, SetAwayMarket
from bxsim.exchange.matching.orders import build, enter
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import NOTHING, Capacity, TimeInForce
from bxsim.exchange.matching.working import may_route, work_again


def away_quote(state: ClassState, command: AwayQuote) -> None:
    book = state.book(command.series)
    if book is None:
        return
    market = command.market
    bid_improved = _set_side(book.bids, market, command.bid, command.bid_size)
    ask_improved = _set_side(book.asks, market, -command.ask, command.ask_size)
    abbo_changed(state, book, None)
    if state.away_markets[market].sweeps and state.trading:
        if bid_improved:
            _sweep(state, book.bids, market)
        if ask_improved:
            _sweep(state, book.asks, market)


def set_away_market(state: ClassState, command: SetAwayMarket) -> None:
    state.away_markets[command.market.name] = command.market


def abbo_changed(state: ClassState, book: Book, routed: Interest | None) -> None:
    """Works out the ABBO, and works again only the interest that it affects, with the order just routed."""
    was_bid, was_ask = book.bids.away, book.asks.away
    book.bids.away = book.asks.away = NOTHING
    for (_, sign), quote in book.away_quotes.items():
        side = book.side(sign)
        if quote.size and quote.price > side.away:
            side.away = quote.price
    if not state.trading:
        return
    freed = {} if routed is None else {routed.serial: routed}
    for side, was in ((book.bids, was_ask), (book.asks, was_bid)):
        if side.contra.away > was:
            _locked_or_crossed(state, side)
        elif side.contra.away < was:
            freed.update(side.following)
    if freed:
        first = freed[min(freed)].side  # if both sides are freed, the one that has waited longer
        for side in (first, first.contra):
            for interest in _as_ranked(state, [each for each in freed.values() if each.side is side]):
                work_again(state, interest)


def _as_ranked(state: ClassState, interest: list[Interest]) -> list[Interest]:
    """Sec. 10(1): by price, then Public Customers, then under Size Pro-Rata market makers, then by time."""
    pro_rata = state.pro_rata
    return sorted(
        interest, key=lambda each: (-each.price, not each.customer, pro_rata and not each.owner, each.rank)
    )


def _locked_or_crossed(state: ClassState, side: BookSide) -> None:
    """The away offer fell. Displays stand; a hidden price falls with it, and a routable order will route."""
    away = -side.contra.away
    if side.best < away:
        return
    for interest in _as_ranked(state, side.interest_from(away)):
        hidden_above = interest.price > max(away, interest.display) and not interest.iso
        if hidden_above or (may_route(interest) and not interest.route_timer):
            work_again(state, interest, may_join=False)
        elif interest.exposed_at:  # so that the next rise has its alert
            interest.exposed_at = away


def _set_side(side: BookSide, market: str, price: int, size: int) -> bool:
    """True if the market's price on this side is new or better."""
    old = side.book.away_quotes.get((market, side.sign))
    side.book.away_quotes[market, side.sign] = AwaySide(price, size)
    return size > 0 and (old is None or not old.size or price > old.price)


def _sweep(state: ClassState, side: BookSide, market: str) -> None:
    """Sec. 11(a)(1)(C): a market that locks or crosses our displayed price routes an order to us."""
    quote = side.book.away_quotes[market, side.sign]
    if -side.contra.best_displayed() <= quote.price:
        sweep = NewOrder(
            0,
            side.book.series,
            market,
            side.sign,
            abs(quote.price),
            quote.size,
            Capacity.BROKER_DEALER_FIRM,
            TimeInForce.IOC,
            iso=True,
        )
        enter(state, build(state, side, sweep), None)
