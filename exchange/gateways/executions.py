"""The record of one side of one execution, from which trade details, busts and reports are made."""

from msgspec import Struct

from bxsim.exchange.matching.allocation_details import Working


class Execution(Struct, array_like=True, gc=False):
    time: int
    cross_id: int
    match_id: int
    instrument_id: int
    participant: str
    side: int
    price: int  # in cents
    quantity: int
    liquidity: int  # OTTO's code
    capacity: bytes
    paragraph: str = ""
    working: Working | None = None
    market: str = ""  # where a routed order was filled
    order_id: int = 0  # 0 for a quote
    login: str = ""  # set for an order, as are the rest; not for a sweep
    cl_ord_id: bytes = b""
    auction_type: bytes = b"N"
    clearing: bytes = b""
    opens: bool = False
    port: str = ""
    first_order_id: int = 0  # of the order's chain
    echo: bytes = b""  # as on the ticket
    supplementary_id: bytes = b""
    quote_id: int | None = None  # SQF's id of a quote or a sweep
