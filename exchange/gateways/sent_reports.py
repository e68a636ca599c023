"""What sent messages said, in terms that are the same on every port."""

from typing import Literal

from msgspec import Struct

from bxsim.exchange.gateways.instructions import Instructions
from bxsim.exchange.matching.terms import CancelReason, Request


class SentReport(Struct):
    kind: Literal["accepted", "replaced", "executed", "cancelled", "rejected", "pending"]
    time: int
    cl_ord_id: bytes = b""  # empty for a quote or a sweep
    order_id: int = 0
    participant: str = ""
    instrument_id: int = 0
    side: int = 0
    price: int = 0  # in cents
    quantity: int = 0  # as entered, as left open by a replace, or as executed
    instructions: Instructions | None = None  # of an accepted or replaced order, perhaps without its routing
    clearing: bytes = b""  # of a replace, perhaps only the end, which it may change
    min_quantity: int = 0
    orig_cl_ord_id: bytes = b""
    cross_id: int = 0
    match_id: int = 0
    liquidity: int = 0
    quote_id: int | None = None
    cancel_reason: CancelReason | None = None
    request: Request | None = None  # that is rejected or pending
    reject: str = ""  # as `Reporter.reject_texts` gives it
    # Only FIX has the rest.
    echo: bytes | None = None  # as on the ticket
    request_id: bytes = b""  # of a cancel, where `cl_ord_id` is its order's


class Displayed(Struct):
    """An order, or a side of a quote, on the depth feed."""

    reference: int
    instrument_id: int
    side: int
    is_quote: bool
    price: int
    size: int
    added_price: int
    since: int  # the number of the message that brought it to its price, or to a better one
    improved: bool = False


class SentMarket(Struct):
    """Where the feeds have left their readers."""

    displayed: dict[int, Displayed] = {}  # by reference
    tops: dict[tuple[int, int], tuple[int, int, int]] = {}  # by series and side: price, size, market size
    not_firm: dict[int, int] = {}  # by series
    halted: set[int] = set()
    trades: dict[int, tuple[int, int, int, int]] = {}  # by cross id: time, series, price, volume
    prices: set[int] = set()  # hashes of the time, series, side and price of what was displayed or exposed
    time: int = 0
    messages: int = 0
    last_reference: int = 0
    last_match_id: int = 0
    last_auction_id: int = 0
