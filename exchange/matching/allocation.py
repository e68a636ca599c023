"""Sec. 10(1): who gets the contracts at one price. Nothing here changes the book."""

from typing import Final

from bxsim.exchange.matching.allocation_details import Entitlement, ProRata
from bxsim.exchange.matching.book import Interest, Level
from bxsim.exchange.matching.terms import Paragraph

SMALL_ORDER: Final = 5
_PRICE_TIME: Final = Paragraph.PRICE_TIME


class Share:
    def __init__(
        self, resting: Interest, contracts: int, paragraph: Paragraph, working: Entitlement | ProRata | None
    ) -> None:
        self.resting = resting
        self.contracts = contracts
        self.paragraph = paragraph
        self.working = working


def entitled_interest(level: Level, lmm: str, incoming: Interest) -> list[Interest]:
    """The LMM's interest that was "at the Exchange's disseminated price" "upon receipt of an order"."""
    if not lmm or not level.market_makers or level.price < incoming.best_at_receipt:
        return []
    return [
        resting
        for resting in level.queue()
        if resting.owner
        and resting.participant == lmm
        and resting.display == incoming.best_at_receipt
        and resting.displayed_since < incoming.serial
    ]


def allocate(level: Level, contracts: int, pro_rata: bool, lmm: list[Interest], entered: int) -> list[Share]:
    """Shares `contracts`, what is left of an order for `entered`. `lmm` is the entitled interest."""
    shares: list[Share] = []
    queue = level.queue(None if pro_rata or lmm else contracts)
    if level.last_customer is not None:  # (C)(1)(a) and (C)(2)(i)
        customers = [resting for resting in queue if resting.customer]
        paragraph = Paragraph.PRO_RATA_CUSTOMER if pro_rata else Paragraph.PRICE_TIME_CUSTOMER
        contracts = _in_time_priority(shares, customers, contracts, paragraph, None)
        queue = queue[len(customers) :]
    if lmm and contracts:
        contracts = _lmm_priority(shares, queue, contracts, pro_rata, lmm, entered)
        # The entitlement is never less than the algorithm's share, so the LMM has no second turn.
        served = set(lmm)
        queue = [resting for resting in queue if resting not in served]
    if not pro_rata:
        _in_time_priority(shares, queue, contracts, _PRICE_TIME, None)
        return shares
    if level.market_makers and contracts:  # (C)(2)(iii)
        market_makers = [resting for resting in queue if resting.owner]
        contracts = _size_pro_rata(shares, market_makers, contracts, Paragraph.PRO_RATA_MARKET_MAKER)
    if contracts:
        everyone_else = [resting for resting in queue if not resting.owner]
        _size_pro_rata(shares, everyone_else, contracts, Paragraph.PRO_RATA)
    return shares


def _in_time_priority(
    shares: list[Share],
    queue: list[Interest],
    contracts: int,
    paragraph: Paragraph,
    working: Entitlement | None,
) -> int:
    """(A). Like the two below, it adds to `shares` and returns the contracts that remain."""
    for resting in queue:
        if not contracts:
            break
        share = min(resting.open, contracts)
        shares.append(Share(resting, share, paragraph, working))
        contracts -= share
    return contracts


def _size_pro_rata(shares: list[Share], queue: list[Interest], contracts: int, paragraph: Paragraph) -> int:
    """(B): by size, rounded down, and the residual one contract at a time in time priority."""
    total = _size(queue)
    allocated = min(contracts, total)
    residual = allocated
    for resting in queue:
        residual -= allocated * resting.open // total
    for resting in queue:
        extra = 1 if residual else 0
        residual -= extra
        share = allocated * resting.open // total + extra
        if share:
            shares.append(Share(resting, share, paragraph, ProRata(allocated, resting.open, total, extra)))
    return contracts - allocated


def _lmm_priority(
    shares: list[Share],
    queue: list[Interest],
    contracts: int,
    pro_rata: bool,
    lmm: list[Interest],
    entered: int,
) -> int:
    """(C)(1)(b) and (C)(2)(ii)."""
    if entered <= SMALL_ORDER:
        paragraph = Paragraph.PRO_RATA_SMALL_ORDER if pro_rata else Paragraph.PRICE_TIME_SMALL_ORDER
        return _in_time_priority(shares, lmm, contracts, paragraph, None)

    market_makers = [resting for resting in queue if resting.owner]
    without_priority: list[Share] = []
    if pro_rata:
        _size_pro_rata(without_priority, market_makers, contracts, Paragraph.PRO_RATA_MARKET_MAKER)
    else:
        _in_time_priority(without_priority, queue, contracts, _PRICE_TIME, None)
    own = set(lmm)
    by_algorithm = sum(share.contracts for share in without_priority if share.resting in own)

    other_market_makers = len({resting.participant for resting in market_makers}) - 1
    percent = 50 if other_market_makers <= 1 else 40 if other_market_makers == 2 else 30
    by_percent = max(1, (contracts * percent + 50) // 100)  # halves round up

    size = _size(lmm)
    entitlement = min(max(by_algorithm, by_percent), size)
    working = Entitlement(contracts, other_market_makers, percent, by_percent, by_algorithm, size)
    paragraph = Paragraph.PRO_RATA_LMM if pro_rata else Paragraph.PRICE_TIME_LMM
    _in_time_priority(shares, lmm, entitlement, paragraph, working)
    return contracts - entitlement


def _size(queue: list[Interest]) -> int:
    total = 0
    for resting in queue:
        total += resting.open
    return total
