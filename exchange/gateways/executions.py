"""The record of one side of one execution, from which trade details, busts and reports are made."""

from msgspec import Struct

from bxsim.exchange.matching.allocation_details import Working


class Origin(Struct, array_like=True, gc=False):
    """What only CTI reports of the order, quote or sweep that traded, in its codes."""

    size: int
    price: int  # in cents
    tif: bytes
    auction_id: int = 0  # of an opening
    date: int = 0  # of a GTC order
    indicators: int = 0
    market: bytes = b""  # FIX's SecurityExchange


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
    origin: Origin | None = None  # only if some login has CTI
