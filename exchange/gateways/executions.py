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
