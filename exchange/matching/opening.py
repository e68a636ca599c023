"""The opening cross of one series. The rules at hand only refer to it, so the method is ours."""

from bxsim.exchange.matching.allocation import Share, allocate
from bxsim.exchange.matching.allocation_details import BetterPrice, ProRata
from bxsim.exchange.matching.anti_internalization import before_opening
from bxsim.exchange.matching.book import Book, Interest, Level
from bxsim.exchange.matching.events import Imbalance, Traded
from bxsim.exchange.matching.state import ClassState
from bxsim.exchange.matching.terms import (
    BUY,
    NO_LIMIT,
    NOTHING,
    SELL,
    Liquidity,
    Paragraph,
    TradeCondition,
)
from bxsim.exchange.matching.trading import execute


def cross(state: ClassState, book: Book, oldest_first: list[Interest], reopening: bool) -> None:
    """Trades a crossed book once. An order with a minimum quantity waits, and is worked after it."""
    before_opening(state, oldest_first)
    interest = [each for each in oldest_first if each.open and each.order_id not in state.waiting]
    interest = [each for each in interest if not each.min_quantity]
    buys = [each for each in interest if each.side.sign == BUY]
    sells = [each for each in interest if each.side.sign == SELL]
    price = _opening_price(book, buys, sells) if buys and sells else 0
    if not price:
        return
    bought = sum(each.open for each in buys if each.limit >= price)
    sold = sum(each.open for each in sells if each.limit >= -price)
    paired = min(bought, sold)
    side = BUY if bought > sold else SELL if sold > bought else 0
    state.emit(Imbalance(book.series, price, paired, side, abs(bought - sold), reopening))
    condition = TradeCondition.REOPENING if reopening else TradeCondition.OPENING
    state.emit(Traded(book.series, price, paired, condition))
    state.touch(book)
    _fill(state, buys, paired, price)
    _fill(state, sells, paired, price)


def _opening_price(book: Book, buys: list[Interest], sells: list[Interest]) -> int:
    """Within the ABBO: most contracts, then least imbalance, then the middle of the tie. 0 if none trades."""
    bid_at = _size_by_limit(buys)
    offered_at = _size_by_limit(sells)
    away = [abs(side.away) for side in (book.bids, book.asks) if side.away != NOTHING]
    prices = sorted({*bid_at, *offered_at, *away} - {NO_LIMIT})

    # Nothing changes between two neighbouring prices, so each such gap is one candidate.
    candidates: list[tuple[int, int, int, int]] = []  # lowest, highest, bought, sold
    bought = sum(bid_at.values())
    sold = offered_at.get(NO_LIMIT, 0)
    for index, price in enumerate(prices):
        if index and prices[index - 1] + 1 < price:
            candidates.append((prices[index - 1] + 1, price - 1, bought, sold))
        sold += offered_at.get(price, 0)
        candidates.append((price, price, bought, sold))
        bought -= bid_at.get(price, 0)

    best = (0, 0)
    lowest = highest = 0
    for low, high, bought, sold in candidates:
        if low < book.bids.away or high > -book.asks.away:
            continue
        merit = (min(bought, sold), -abs(bought - sold))
        if merit > best:
            best, lowest, highest = merit, low, high
        elif merit == best:
            highest = high
    return (lowest + highest + 1) // 2 if best[0] else 0


def _size_by_limit(interest: list[Interest]) -> dict[int, int]:
    sizes: dict[int, int] = {}
    for each in interest:
        sizes[abs(each.limit)] = sizes.get(abs(each.limit), 0) + each.open
    return sizes


def _fill(state: ClassState, interest: list[Interest], contracts: int, price: int) -> None:
    """Better limits first, then the class's algorithm. Sec. 10(1)(C): no LMM entitlement in the opening."""
    levels: dict[int, Level] = {}
    for each in interest:
        each.side.remove(each)
        each.rank = each.serial
        if each.limit not in levels:
            levels[each.limit] = Level(each.limit)
        levels[each.limit].add(each)
    for limit in sorted(levels, reverse=True):
        queue = levels[limit].queue()
        shared = len(queue) > 1 and sum(each.open for each in queue) > contracts
        for share in allocate(levels[limit], contracts, state.pro_rata, "", None):
            if limit > price * share.resting.side.sign:
                _won_by_price(state, share, shared)
            execute(state, share.resting, share, price, Liquidity.OPENING)
            contracts -= share.contracts


def _won_by_price(state: ClassState, share: Share, shared: bool) -> None:
    limit = 0 if share.resting.limit == NO_LIMIT else abs(share.resting.limit)
    if shared:
        share.working = BetterPrice(
            limit, True, share.working if isinstance(share.working, ProRata) else None
        )
    else:
        share.working = BetterPrice(limit)
        share.paragraph = Paragraph.PRO_RATA if state.pro_rata else Paragraph.PRICE_TIME
