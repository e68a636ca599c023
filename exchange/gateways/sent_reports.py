"""What a sent message said about an order or a quote, in terms that are the same on every port."""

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
    orig_cl_ord_id: bytes = b""
    cross_id: int = 0
    match_id: int = 0
    liquidity: int = 0
    quote_id: int | None = None
    cancel_reason: CancelReason | None = None
    request: Request | None = None  # that is rejected or pending
    reject: str = ""  # as `Reporter.reject_text` gives it
